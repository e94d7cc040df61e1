#include "analysis/case/case_parts.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "agents/manufacturing/tables.h"
#include "agents/product/tables.h"
#include "common/base/display.h"
#include "common/model/divisions.h"
#include "common/party/party_settings.h"
#include "common/sheets/cells/text.h"
#include "common/sheets/source.h"
#include "common/tables/firm_tables.h"
#include "headquarters/tables/tables.h"

namespace fabplan {
namespace {

std::vector<std::string> PartiesAt(TableSource& source, const Firm& firm) {
  std::vector<std::string> parties = PartiesOf(firm);
  std::erase_if(parties, [&](const std::string& party) { return !source.HoldsAnyOf(party); });
  return parties.size() > 1 ? PartiesOf(firm) : parties;
}

}  // namespace

bool CaseParts::Has(const std::string& party) const {
  return std::ranges::count(parties, party) > 0;
}

std::string CaseParts::Summary() const {
  std::vector<std::string> counts;
  const auto count = [&](size_t n, const char* one, const char* many) {
    counts.push_back(absl::StrCat(n, " ", n == 1 ? one : many));
  };
  count(tables.firm.technologies().size(), "technology", "technologies");
  count(tables.firm.facilities().size(), "facility", "facilities");
  count(tables.firm.periods().size(), "period", "periods");
  count(tables.firm.routes().size(), "route", "routes");
  const bool tools = tables.firm.has_tools();
  if (tools) count(tables.firm.tool_groups().size(), "tool group", "tool groups");
  if (Has(kHeadquarters)) {
    count(tables.options.expansions.size(), "possible expansion", "possible expansions");
    count(tables.options.certifications.size(), "possible certification",
          "possible certifications");
    if (tools) count(tables.options.tools.size(), "offer of tools", "offers of tools");
    count(tables.options.rules.size(), "rule", "rules");
  }
  if (Has(kManufacturing))
    count(tables.manufacturing.scenarios.size(), "capacity scenario", "capacity scenarios");
  const std::vector<std::string> managers = ManagersOf(tables.firm);
  for (size_t m = 1; m < managers.size(); ++m) {
    if (!Has(managers[m])) continue;
    count(tables.products()[m - 1].scenarios.size(), "demand scenario", "demand scenarios");
    if (tables.firm.divided()) counts.back() += " in " + tables.firm.division_name[m - 1];
  }
  const std::string what = parties.empty()       ? "The firm's tables alone"
                           : parties.size() == 1 ? "The " + parties[0] + " part"
                                                 : "A whole case";
  return absl::StrCat(what, ": ", absl::StrJoin(counts, ", "));
}

absl::Status CheckPartyName(const std::optional<std::string>& party) {
  if (!party || CheckRole(*party).ok()) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      "--party ", ShowText(Quoted(*party)),
      " is not one of headquarters, manufacturing, product, or a division's product-NAME"));
}

CaseParts ReadParts(TableSource& source, const std::optional<std::string>& party,
                    Diagnostics& diagnostics) {
  const std::optional<Firm> firm = ReadFirm(source, diagnostics);
  CaseParts parts{party ? std::vector{*party} : PartiesAt(source, firm.value_or(Firm())), {}};
  if (!party && (firm || !source.Holds(kFirmFolder, "divisions")))
    source.NoteUnclaimed(diagnostics);
  if (!firm) return parts;
  const std::vector<std::string> managers = ManagersOf(*firm);
  if (party && *party != kHeadquarters && !ManagerIndex(*firm, *party)) {
    diagnostics.Fault(source.path(), absl::StrCat("has no party ", *party, "; its managers are ",
                                                  absl::StrJoin(managers, ", ")));
  }
  parts.tables.divisions.resize(firm->division_name.size());
  parts.tables.firm = *firm;
  if (parts.Has(kHeadquarters)) parts.tables.options = ReadOptions(source, *firm, diagnostics);
  if (parts.Has(kManufacturing))
    parts.tables.manufacturing = ReadManufacturing(source, *firm, diagnostics);
  for (int m = 1; m < std::ssize(managers); ++m) {
    if (!parts.Has(managers[m])) continue;
    parts.tables.products()[m - 1] = ReadProduct(source, SubFirmOf(*firm, m).firm, diagnostics);
  }
  return parts;
}

}  // namespace fabplan
