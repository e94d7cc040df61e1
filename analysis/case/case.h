// Every party's tables, for someone who holds them all.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "agents/manufacturing/data.h"
#include "agents/product/data.h"
#include "common/model/firm.h"
#include "common/sheets/diagnostics.h"
#include "common/sheets/table.h"
#include "headquarters/model/options.h"

namespace fabplan {

struct Case {
  Firm firm;
  Options options;
  ManufacturingData manufacturing;
  ProductData product;                      // Empty if the firm has divisions.
  std::vector<ProductData> divisions = {};  // Each in its sub-firm (common/model/divisions.h).

  // One for each product manager.
  std::span<ProductData> products() {
    return firm.divided() ? std::span(divisions) : std::span(&product, 1);
  }
  std::span<const ProductData> products() const {
    return firm.divided() ? std::span(divisions) : std::span(&product, 1);
  }
};

// `path` is a folder or a workbook. The fault lists what is wrong in every party's tables.
absl::StatusOr<Case> ReadAnyCase(const std::string& path, Notes* notes = nullptr,
                                 Edition edition = Edition::kLatest);
// The same, for a caller that knows only one product manager. It refuses a case with divisions.
absl::StatusOr<Case> ReadCase(const std::string& path, Notes* notes = nullptr,
                              Edition edition = Edition::kLatest);

std::vector<Table> CaseTables(const Case& whole);
// The tables of firm/ and of `parties` (common/model/party.h).
std::vector<Table> PartTables(const Case& whole, const std::vector<std::string>& parties);

// Writes a workbook if `path` ends in .xlsx and a folder otherwise, whole or not at all.
absl::Status WriteCase(const Case& whole, const std::string& path,
                       Overwrite overwrite = Overwrite::kRefuse);

// Writes firm/ and the tables of `party` (common/model/party.h) into `folder`, beside whatever is
// there.
absl::Status WritePart(const Case& whole, const std::string& party, const std::string& folder);

}  // namespace fabplan
