#include "analysis/case/case.h"

#include <algorithm>
#include <iterator>

#include "agents/manufacturing/tables.h"
#include "agents/product/tables.h"
#include "common/model/party.h"
#include "common/sheets/source.h"
#include "common/tables/firm_tables.h"
#include "headquarters/tables/tables.h"

namespace fabplan {

absl::StatusOr<Case> ReadCase(const std::string& path, Notes* notes, Edition edition) {
  const auto read = [](TableSource& source, Diagnostics& diagnostics) -> std::optional<Case> {
    const std::optional<Firm> firm = ReadFirm(source, diagnostics);
    if (!firm) return std::nullopt;
    Case whole{*firm, ReadOptions(source, *firm, diagnostics),
               ReadManufacturing(source, *firm, diagnostics),
               ReadProduct(source, *firm, diagnostics)};
    source.NoteUnclaimed(diagnostics);
    return whole;
  };
  return ReadTablesAt<Case>(path, notes, read, edition);
}

std::vector<Table> PartTables(const Case& whole, const std::vector<std::string>& parties) {
  std::vector<Table> tables = FirmTables(whole.firm);
  const auto add = [&](std::vector<Table> more) {
    std::ranges::move(more, std::back_inserter(tables));
  };
  for (const std::string& party : parties) {
    if (party == kHeadquarters) add(HeadquartersTables(whole.firm, whole.options));
    if (party == kManufacturing) add(ManufacturingTables(whole.firm, whole.manufacturing));
    if (party == kProduct) add(ProductTables(whole.firm, whole.product));
  }
  return tables;
}

std::vector<Table> CaseTables(const Case& whole) {
  return PartTables(whole, {kHeadquarters, kManufacturing, kProduct});
}

absl::Status WriteCase(const Case& whole, const std::string& path, Overwrite overwrite) {
  return WriteTables(CaseTables(whole), path, overwrite);
}

absl::Status WritePart(const Case& whole, const std::string& party, const std::string& folder) {
  return WriteCsvFiles(PartTables(whole, {party}), folder);
}

}  // namespace fabplan
