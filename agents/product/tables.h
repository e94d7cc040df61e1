// Reads and writes the product/ tables, or, given a division's sub-firm, those of product-NAME/.
#pragma once

#include <string>
#include <vector>

#include "agents/product/data.h"
#include "common/model/firm.h"
#include "common/sheets/diagnostics.h"
#include "common/sheets/table.h"

namespace fabplan {

// `case_path` is a case or this party's part of it: a folder or a workbook.
absl::StatusOr<ProductData> ReadProduct(const std::string& case_path, const Firm& firm,
                                        Notes* notes = nullptr);

// Carries on past faults; the result means nothing if there are any.
ProductData ReadProduct(TableSource& source, const Firm& firm, Diagnostics& diagnostics);

std::vector<Table> ProductTables(const Firm& firm, const ProductData& data);

}  // namespace fabplan
