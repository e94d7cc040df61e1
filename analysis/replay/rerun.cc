#include "analysis/replay/rerun.h"

#include "absl/strings/str_cat.h"

#include "headquarters/first_stage.h"

namespace fabplan {

void Rerun::Check(const Ledger& ledger, const proto::Record& record,
                  const proto::Message& message) {
  if (!difference_.ok() || ledger.header().basis().method_version() != kMethodVersion) return;
  if (proceedings_ == nullptr) {
    difference_ = CheckRules(ledger.firm(), ledger.options());
    if (!difference_.ok()) return;
    proceedings_ = std::make_unique<Proceedings>(ledger);
  }
  difference_ = proceedings_->Rerun(record, message);
}

absl::StatusOr<std::string> Rerun::Verdict(const Ledger& ledger) const {
  const std::uint32_t version = ledger.header().basis().method_version();
  if (version != kMethodVersion) {
    return absl::StrCat("Read the record only: it has method version ", version,
                        " and this release has ", kMethodVersion,
                        ", so the logic was not run again.");
  }
  RETURN_IF_ERROR(difference_);
  return absl::StrCat("Ran headquarters' logic again: every announcement, bound and plan of ",
                      ledger.standing().rounds, " rounds matches the record.");
}

}  // namespace fabplan
