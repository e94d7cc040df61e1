// What one manager says in one negotiation, stage by stage, and within what it was allowed to say.
#pragma once

#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "agents/disclosure/policies/script.h"
#include "agents/disclosure/side.h"
#include "proto/wire.pb.h"

namespace fabplan {

// What a manager's own settings allow. Headquarters has no say in it.
struct Permissions {
  std::string cap = {};            // A policy's name. Empty allows everything.
  std::string settings_file = {};  // For a refusal to name.
  std::vector<Script> scripts = {};
  bool refuse_misreports = false;
};

// The same calls in the same order give the same answers, so a restarted manager repeats them.
class Discloser {
 public:
  // PermissionDenied if the settings ask for more than the cap, for a script that is not among
  // the permitted ones, or for a misreport that is not permitted.
  static absl::StatusOr<std::unique_ptr<Discloser>> Open(Side side,
                                                         const proto::PolicySettings& settings,
                                                         const Permissions& permissions,
                                                         bool draws_by_stage = true);

  const Side& side() const { return side_; }

  // Both are unsealed, with misreports applied. What a script gives is held to the cap here.
  absl::StatusOr<proto::Disclosed> First(const StopRequested& stop = {});
  absl::StatusOr<proto::Disclosed> Next(int stage, const Plan& plan, const proto::Disclosure& heard,
                                        const StopRequested& stop = {});

 private:
  Discloser(Side side, proto::ManagerPolicy asked, Permissions permissions);
  absl::Status Refusal(const std::string& cause) const;
  absl::Status HoldScriptToCap(const Information& told);
  absl::StatusOr<proto::Disclosed> Say(const std::optional<Information>& told);

  const Side side_;
  const proto::ManagerPolicy asked_;
  const Permissions permissions_;
  const Script* script_ = nullptr;
  std::unique_ptr<Policy> policy_;

  std::set<std::vector<double>> script_tables_;  // Of all stages, before any misreport.
  std::set<std::string> said_parts_;             // The terms and each table, encoded.
  std::optional<std::string> last_content_;
};

}  // namespace fabplan
