// What the records of headquarters' log add up to. It never runs the method, so it reads a log of
// any release. A live run keeps one too, which is why a replay gives the same result.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/base/status.h"
#include "common/model/party.h"
#include "common/model/plan.h"
#include "common/protocol/basis.h"
#include "headquarters/method/method.h"
#include "headquarters/model/options.h"
#include "proto/log.pb.h"

namespace fabplan {

// The header of a new log, without its time and limits.
proto::Header NewHeader(const Firm& firm, const Options& options,
                        const proto::PolicySettings& policy, double gap);

// `message` is that of a traffic record, and may be moved from. It is empty for other records, and
// for a message that was refused because it did not parse.
using RecordVisitor =
    std::function<absl::Status(const proto::Record& record, proto::Message& message)>;

class RunState {
 public:
  static absl::StatusOr<std::unique_ptr<RunState>> Open(proto::Header header);

  // Takes any record after the header, apart from what its message says.
  absl::Status Enter(const proto::Record& record);
  // Takes the message of a traffic record, whose encoding had `bytes`.
  absl::Status EnterMessage(const proto::Traffic& traffic, const proto::Message& message,
                            size_t bytes);

  const proto::Header& header() const { return header_; }
  const Firm& firm() const { return firm_; }
  // Manufacturing comes first. A manager's number is its place here.
  const std::vector<std::string>& managers() const { return names_; }
  int manager_count() const { return static_cast<int>(names_.size()); }
  std::optional<int> ManagerNamed(const std::string& party) const;
  const Options& options() const { return options_; }
  const std::optional<Plan>& start() const { return start_; }
  const Bounds& bounds() const { return bounds_; }
  // The header's, or the defaults if another method wrote it.
  int stages() const { return stages_.size(); }  // Those that have a plan.
  const proto::MethodSettings& method_settings() const { return method_settings_; }
  bool has_explanation() const { return explanation_.has_value(); }
  bool explanation_asked() const { return explanation_asked_; }

  // Of the manager's own tables, once it has joined.
  const std::optional<Fingerprints>& tables(int manager) const { return managers_[manager].tables; }
  std::uint32_t reduced_to(int manager) const { return managers_[manager].reduced_to; }
  // The level of the stand-in that the manager set for itself, and of the one that it negotiates
  // on, which the policy may have raised.
  double own_stand_in(int manager) const { return managers_[manager].own_stand_in.value_or(0); }
  double stand_in(int manager) const;
  // The latest that had content.
  const std::optional<proto::Disclosed>& disclosure(int manager) const {
    return managers_[manager].disclosure;
  }

  // The one that the bounds belong to, from 1.
  int stage() const { return std::max(stages_.size(), 1); }

  // Empty while the negotiation is open, as it is again after a resumption.
  const std::optional<proto::Closing>& closing() const { return closing_; }
  // It is closed, and the process that closed it wrote its last record.
  bool concluded() const { return closing_ && usage_.has_headquarters(); }

  // That of the latest records, which after a resumption need not be the header's.
  std::uint32_t method_version() const { return method_version_; }

  // The time of the last record, with that of earlier processes added.
  double seconds() const { return earlier_seconds_ + seconds_; }

  proto::Result Result() const;

 private:
  struct Manager {
    std::optional<Fingerprints> tables;
    std::uint32_t reduced_to = 0;  // As in a Hello.
    std::optional<double> own_stand_in;
    std::optional<proto::Disclosed> disclosure;
    proto::Result::Sent sent;
  };

  RunState() = default;
  absl::Status EnterStanding(const proto::Standing& standing);
  absl::Status EnterStage(int earlier_stages);
  proto::Result::Sent& SentBy(int manager) { return managers_[manager].sent; }
  void ListPreparations(proto::Result& result) const;
  void ListParties(proto::Result& result) const;

  proto::Header header_;
  Firm firm_;
  Options options_;
  std::uint32_t method_version_ = 0;
  std::vector<std::string> releases_;  // Those that wrote the records, in turn.
  bool explanation_asked_ = false;
  std::optional<Plan> start_;
  double gap_ = 0;
  Bounds bounds_;
  proto::MethodSettings method_settings_ = DefaultMethodSettings();
  std::optional<proto::Explanation> explanation_;  // Of the plan in `bounds_`.
  proto::Result::Costs costs_;
  std::vector<std::string> names_;
  std::vector<Manager> managers_;
  proto::Result::Sent sent_;                                         // By headquarters.
  google::protobuf::RepeatedPtrField<proto::Result::Stage> stages_;  // Those that have a plan.
  bool stage_is_over_ = false;  // The last of those has been followed by a new disclosure.
  std::optional<proto::Closing> closing_;
  proto::Usage usage_;
  double earlier_seconds_ = 0;
  double seconds_ = 0;
};

}  // namespace fabplan
