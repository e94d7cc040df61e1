// Tables on their way out, as CSV files or as the sheets of a workbook.
#pragma once

#include <string>
#include <variant>
#include <vector>

#include "common/base/files.h"

namespace fabplan {

// An empty string is an empty cell.
using Cell = std::variant<std::string, double>;

struct Table {
  std::string name;  // "firm/routes" is firm/routes.csv in a folder, and a sheet in a workbook.
  std::vector<std::string> columns;
  std::vector<std::vector<Cell>> rows;

  bool operator==(const Table&) const = default;
};

// The shortest text that reads back as the same number.
std::string FormatNumber(double value);

// UTF-8 with commas. Text that a spreadsheet would run as a formula gets a leading apostrophe,
// which fabplan's readers take off again.
std::string ToCsv(const Table& table);

// Excel on Windows takes a CSV file for UTF-8 only if it starts with a byte-order mark, which other
// programs would take for part of the first heading. So files get one only where this is set to 1.
inline constexpr char kBomVariable[] = "FABPLAN_BOM";

// What a CSV file starts with, before ToCsv(): that mark, or nothing.
std::string CsvFileStart();

// Writes each table to `folder`/NAME.csv, beside whatever is there. The set as a whole is not
// atomic: give it the path of a StagedFolder.
absl::Status WriteCsvFiles(const std::vector<Table>& tables, const std::string& folder);

// Writes a workbook if `path` ends in .xlsx and a folder of CSV files otherwise, whole or not at
// all.
absl::Status WriteTables(const std::vector<Table>& tables, const std::string& path,
                         Overwrite overwrite = Overwrite::kRefuse);

}  // namespace fabplan
