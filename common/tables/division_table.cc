#include "common/tables/division_table.h"

#include <algorithm>
#include <map>
#include <optional>
#include <string>

#include "absl/strings/str_cat.h"

#include "common/model/divisions.h"
#include "common/sheets/cells/text.h"

namespace fabplan {
namespace {

const Schema kDivisionsTable{.folder = kFirmFolder,
                             .name = "divisions",
                             .columns = {{"technology"}, {"division"}},
                             .optional = true,
                             .since = Edition::kRealFirms};

struct FirstMention {
  std::string name;
  Row row;
};

// Folders are found whatever their case and punctuation, so divisions must differ by more.
void MentionDivision(const Row& row, const std::string& name,
                     std::map<std::string, FirstMention>& by_key) {
  if (!IsDivisionName(name)) {
    return row.Fault("division",
                     absl::StrCat("names a folder, so it must start with a letter or a digit, and "
                                  "have up to ",
                                  kLongestDivisionName, " of A-Z, a-z, 0-9, - and _"));
  }
  const FirstMention& first =
      by_key.try_emplace(LooseKey(name), FirstMention{name, row}).first->second;
  if (first.name == name) return;
  row.Fault("division", absl::StrCat("is too like ", Quoted(first.name), " on line ",
                                     first.row.line(), "; spell them alike, or rename one"));
}

void ReportTechnologiesWithoutDivision(Rows& rows, const FirmNames& names) {
  if (rows.has_stray_rows()) return;
  for (Technology i : names.technologies.all()) {
    if (rows.IsClaimed(i.value)) continue;
    rows.Fault(absl::StrCat("the row for ", names.technologies.Describe(i),
                            " is missing; every technology belongs to one division"));
  }
}

}  // namespace

bool ReadDivisions(TableSource& source, const FirmNames& names, Firm& firm,
                   Diagnostics& diagnostics) {
  const int faults_before = diagnostics.fault_count();
  const auto sound = [&] { return diagnostics.fault_count() == faults_before; };
  const auto rows = Rows::Read(source, kDivisionsTable, diagnostics, names.known());
  if (!rows) return sound();
  By<Technology, std::string> named(firm.technologies());
  std::map<std::string, FirstMention> by_key;
  for (const Row& row : *rows) {
    const std::optional<Technology> i = names.technologies.Of(row);
    const std::optional<std::string> name = row.Name("division");
    if (name) MentionDivision(row, *name, by_key);
    if (i && rows->Claim(row, i->value, [&] { return names.technologies.Describe(*i); })) {
      named[*i] = name.value_or("");
    }
  }
  ReportTechnologiesWithoutDivision(*rows, names);
  if (std::ssize(by_key) > kMostDivisions) {
    rows->Fault(absl::StrCat("has ", by_key.size(), " divisions; the limit is ", kMostDivisions));
  }
  if (!sound()) return false;
  for (const auto& [key, first] : by_key) {
    firm.division_name.push_back(first.name);
    const auto is_its = [&, &name = first.name](const RouteTerms& route) {
      return named[route.technology] == name;
    };
    if (std::ranges::none_of(firm.route.values(), is_its)) {
      first.row.Fault("division", "has no technology with a route, so it has nothing to negotiate");
    }
  }
  std::ranges::sort(firm.division_name);
  for (const std::string& name : named.values()) {
    const auto found = std::ranges::lower_bound(firm.division_name, name);
    firm.division_of.values().push_back(static_cast<int>(found - firm.division_name.begin()));
  }
  source.DeclareDivisions(firm.division_name);
  if (source.HoldsAnyOf(kProduct)) {
    diagnostics.Fault(source.Label(kProduct, "demand"),
                      absl::StrCat("is for one product manager, but ", rows->label(),
                                   " names divisions; each keeps its tables under a name such as ",
                                   ProductManager(firm.division_name.front())));
  }
  return sound();
}

void AddDivisionTable(const Firm& firm, std::vector<Table>& tables) {
  if (!firm.divided()) return;
  Table& table = tables.emplace_back(kDivisionsTable.NewTable());
  for (Technology i : firm.technologies()) {
    table.rows.push_back({firm.technology_name[i], firm.division_name[firm.division_of[i]]});
  }
}

}  // namespace fabplan
