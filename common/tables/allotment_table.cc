#include "common/tables/allotment_table.h"

#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"

#include "common/sheets/rows.h"

namespace fabplan {
namespace {

const Schema kAllotmentsTable{.folder = "",
                              .name = "allotments",
                              .columns = {{"division"},
                                          {"facility"},
                                          {.name = "tool_group", .optional = true},
                                          {"period"},
                                          {"share", Column::kFraction},
                                          {"added", Column::kAmount}},
                              .optional = true,
                              .since = Edition::kRealFirms};

std::optional<CapacityRow> CapacityRowOf(const Row& row, const Firm& firm, const FirmNames& names) {
  if (row.IsBlank("tool_group")) return names.facilities.Of(row);
  const std::optional<ToolGroup> g = names.GroupOf(row);
  return g ? std::optional(firm.RowOf(*g)) : std::nullopt;
}

}  // namespace

Table AllotmentTable(const Firm& firm, const std::vector<Allotment>& allotments) {
  Table table = kAllotmentsTable.NewTable();
  if (!firm.has_tools()) std::erase(table.columns, "tool_group");
  for (size_t d = 0; d < allotments.size(); ++d) {
    for (CapacityRow k : firm.capacity_rows()) {
      const std::optional<ToolGroup> g = firm.GroupOf(k);
      for (Period t : firm.periods()) {
        std::vector<Cell> row = {firm.division_name[d], firm.facility_name[firm.FacilityOf(k)]};
        if (firm.has_tools()) row.emplace_back(g ? firm.tool_group[*g].name : "");
        row.insert(row.end(),
                   {firm.period_name[t], allotments[d].share(t, k), allotments[d].added(t, k)});
        table.rows.push_back(std::move(row));
      }
    }
  }
  return table;
}

std::vector<Allotment> ReadAllotments(TableSource& source, const Firm& firm, const FirmNames& names,
                                      Diagnostics& diagnostics) {
  const auto rows = Rows::Read(source, kAllotmentsTable, diagnostics, names.known());
  if (!rows || rows->size() == 0) return {};
  const Names divisions(firm.division_name, "firm/divisions.csv");
  std::vector<Allotment> allotments(firm.division_name.size(), NoAllotment(firm));
  for (const Row& row : *rows) {
    const std::optional<int> d = row.Position("division", divisions);
    const std::optional<CapacityRow> k = CapacityRowOf(row, firm, names);
    const std::optional<Period> t = names.periods.Of(row);
    const double share = row.Number("share").value_or(0);
    const double added = row.Number("added").value_or(0);
    if (!d || !k || !t) continue;
    const size_t key =
        (static_cast<size_t>(*d) * firm.capacity_rows().size() + k->value) * firm.periods().size() +
        t->value;
    const auto describe = [&] {
      return absl::StrCat(firm.division_name[*d], " at ", firm.NameOfRow(*k), ", ",
                          names.periods.Describe(*t));
    };
    if (!rows->Claim(row, key, describe)) continue;
    allotments[*d].share(*t, *k) = share;
    allotments[*d].added(*t, *k) = added;
  }
  return allotments;
}

}  // namespace fabplan
