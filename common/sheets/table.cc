#include "common/sheets/table.h"

#include <array>
#include <charconv>
#include <cmath>
#include <cstdlib>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"

#include "common/sheets/cells/text.h"
#include "common/sheets/formats/workbook_reader.h"
#include "common/sheets/formats/workbook_writer.h"

namespace fabplan {
namespace {

std::string CsvField(const Cell& cell) {
  if (const double* number = std::get_if<double>(&cell)) return FormatNumber(*number);
  const std::string& text = std::get<std::string>(cell);
  const std::string guarded = LooksLikeFormula(text) ? "'" + text : text;
  // A spreadsheet set to semicolons or tabs would split at those, and run what follows.
  if (guarded.find_first_of(",;\t\"\r\n") == guarded.npos) return guarded;
  return absl::StrCat("\"", absl::StrReplaceAll(guarded, {{"\"", "\"\""}}), "\"");
}

void AppendCsvLine(const std::vector<Cell>& cells, std::string& text) {
  for (size_t i = 0; i < cells.size(); ++i)
    absl::StrAppend(&text, i == 0 ? "" : ",", CsvField(cells[i]));
  text += '\n';
}

}  // namespace

std::string FormatNumber(double value) {
  if (value == 0) return "0";
  // The very shortest form of 100000 is 1e+05, which no planner would write.
  const bool ordinary = std::abs(value) >= 1e-5 && std::abs(value) < 1e16;
  std::array<char, 40> text;
  const auto result =
      std::to_chars(text.begin(), text.end(), value,
                    ordinary ? std::chars_format::fixed : std::chars_format::scientific);
  return {text.begin(), result.ptr};
}

std::string ToCsv(const Table& table) {
  std::string text;
  AppendCsvLine({table.columns.begin(), table.columns.end()}, text);
  for (const std::vector<Cell>& row : table.rows) AppendCsvLine(row, text);
  return text;
}

std::string CsvFileStart() {
  const char* asked = std::getenv(kBomVariable);
  return asked != nullptr && std::string_view(asked) == "1" ? "\xEF\xBB\xBF" : "";
}

absl::Status WriteCsvFiles(const std::vector<Table>& tables, const std::string& folder) {
  for (const Table& table : tables) {
    RETURN_IF_ERROR(
        WriteFile(absl::StrCat(folder, "/", table.name, ".csv"), CsvFileStart() + ToCsv(table)));
  }
  return absl::OkStatus();
}

absl::Status WriteTables(const std::vector<Table>& tables, const std::string& path,
                         Overwrite overwrite) {
  if (IsWorkbookName(path)) return WriteWorkbook(tables, {}, path, overwrite);
  ASSIGN_OR_RETURN(StagedFolder folder, StagedFolder::Create(path, overwrite));
  RETURN_IF_ERROR(WriteCsvFiles(tables, folder.path()));
  return folder.Publish();
}

}  // namespace fabplan
