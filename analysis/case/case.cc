#include "analysis/case/case.h"

#include <algorithm>
#include <iterator>

#include "agents/manufacturing/tables.h"
#include "agents/product/tables.h"
#include "common/model/divisions.h"
#include "common/sheets/source.h"
#include "common/tables/firm_tables.h"
#include "headquarters/tables/tables.h"

namespace fabplan {

absl::StatusOr<Case> ReadAnyCase(const std::string& path, Notes* notes, Edition edition) {
  const auto read = [](TableSource& source, Diagnostics& diagnostics) -> std::optional<Case> {
    const std::optional<Firm> firm = ReadFirm(source, diagnostics);
    if (!firm) return std::nullopt;
    Case whole{*firm,
               ReadOptions(source, *firm, diagnostics),
               ReadManufacturing(source, *firm, diagnostics),
               {},
               std::vector<ProductData>(firm->division_name.size())};
    for (int m = 1; m < ManagerCount(*firm); ++m) {
      whole.products()[m - 1] = ReadProduct(source, SubFirmOf(*firm, m).firm, diagnostics);
    }
    source.NoteUnclaimed(diagnostics);
    return whole;
  };
  return ReadTablesAt<Case>(path, notes, read, edition);
}

absl::StatusOr<Case> ReadCase(const std::string& path, Notes* notes, Edition edition) {
  ASSIGN_OR_RETURN(Case whole, ReadAnyCase(path, notes, edition));
  RETURN_IF_ERROR(RefuseDivisions(whole.firm, "this command"));
  return whole;
}

std::vector<Table> PartTables(const Case& whole, const std::vector<std::string>& parties) {
  std::vector<Table> tables = FirmTables(whole.firm);
  const auto add = [&](std::vector<Table> more) {
    std::ranges::move(more, std::back_inserter(tables));
  };
  for (const std::string& party : parties) {
    if (party == kHeadquarters) add(HeadquartersTables(whole.firm, whole.options));
    if (party == kManufacturing) add(ManufacturingTables(whole.firm, whole.manufacturing));
    if (const int m = ManagerIndex(whole.firm, party).value_or(0); m > 0) {
      add(ProductTables(SubFirmOf(whole.firm, m).firm, whole.products()[m - 1]));
    }
  }
  return tables;
}

std::vector<Table> CaseTables(const Case& whole) {
  return PartTables(whole, PartiesOf(whole.firm));
}

absl::Status WriteCase(const Case& whole, const std::string& path, Overwrite overwrite) {
  return WriteTables(CaseTables(whole), path, overwrite);
}

absl::Status WritePart(const Case& whole, const std::string& party, const std::string& folder) {
  return WriteCsvFiles(PartTables(whole, {party}), folder);
}

}  // namespace fabplan
