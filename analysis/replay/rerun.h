// Runs headquarters' logic again on the bids in a log, as the log is read.
#pragma once

#include <memory>
#include <string>

#include "headquarters/protocol/proceedings.h"

namespace fabplan {

class Rerun {
 public:
  // Fits StoryListeners::on_record. It stops at the first difference, so that reading can go on.
  void Check(const Ledger& ledger, const proto::Record& record, const proto::Message& message);

  // Says whether the logic was run again, which only the log's own method version can do.
  // FailedPrecondition, naming the round, if it then did something else.
  absl::StatusOr<std::string> Verdict(const Ledger& ledger) const;

 private:
  std::unique_ptr<Proceedings> proceedings_;
  absl::Status difference_;
};

}  // namespace fabplan
