#include "analysis/case/case_parts.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "agents/manufacturing/tables.h"
#include "agents/product/tables.h"
#include "common/base/display.h"
#include "common/model/divisions.h"
#include "common/sheets/cells/text.h"
#include "common/sheets/source.h"
#include "common/tables/firm_tables.h"
#include "headquarters/tables/tables.h"

namespace fabplan {
namespace {

const std::vector<std::string> kAllParties = {kHeadquarters, kManufacturing, kProduct};

std::vector<std::string> PartiesAt(TableSource& source) {
  std::vector<std::string> parties;
  for (const std::string& party : kAllParties) {
    if (source.HoldsAnyOf(party)) parties.push_back(party);
  }
  return parties.size() > 1 ? kAllParties : parties;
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
  if (Has(kProduct)) count(tables.product.scenarios.size(), "demand scenario", "demand scenarios");
  const std::string what = parties.empty()       ? "The firm's tables alone"
                           : parties.size() == 1 ? "The " + parties[0] + " part"
                                                 : "A whole case";
  return absl::StrCat(what, ": ", absl::StrJoin(counts, ", "));
}

absl::Status CheckPartyName(const std::optional<std::string>& party) {
  if (!party || std::ranges::count(kAllParties, *party) > 0) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      "--party ", ShowText(Quoted(*party)), " is not one of ", absl::StrJoin(kAllParties, ", ")));
}

CaseParts ReadParts(TableSource& source, const std::optional<std::string>& party,
                    Diagnostics& diagnostics) {
  CaseParts parts{party ? std::vector{*party} : PartiesAt(source), {}};
  const std::optional<Firm> firm = ReadFirm(source, diagnostics);
  if (!party) source.NoteUnclaimed(diagnostics);
  if (!firm) return parts;
  if (const absl::Status refusal = RefuseDivisions(*firm, "this command"); !refusal.ok()) {
    diagnostics.Fault("", std::string(refusal.message()));
    return parts;
  }
  parts.tables.firm = *firm;
  if (parts.Has(kHeadquarters)) parts.tables.options = ReadOptions(source, *firm, diagnostics);
  if (parts.Has(kManufacturing))
    parts.tables.manufacturing = ReadManufacturing(source, *firm, diagnostics);
  if (parts.Has(kProduct)) parts.tables.product = ReadProduct(source, *firm, diagnostics);
  return parts;
}

}  // namespace fabplan
