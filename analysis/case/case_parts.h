// A case or one party's part of it, whichever a path turns out to hold.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "analysis/case/case.h"

namespace fabplan {

struct CaseParts {
  std::vector<std::string> parties;  // All, one, or none where there is only firm/.
  Case tables;                       // Those of the other parties are empty.

  bool Has(const std::string& party) const;
  // Such as "product's part: 12 technologies, 3 facilities, 3 periods, ...".
  std::string Summary() const;
};

// InvalidArgument unless `party` is empty or the name of one.
absl::Status CheckPartyName(const std::optional<std::string>& party);

// Reads firm/ and `party`'s tables, or without one whatever is there. Two parties or more are
// taken for a whole case that lacks the rest. The tables mean nothing after a fault.
CaseParts ReadParts(TableSource& source, const std::optional<std::string>& party,
                    Diagnostics& diagnostics);

}  // namespace fabplan
