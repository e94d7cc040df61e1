#include "common/sheets/formats/workbook_writer.h"

#include <xlsxwriter.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <list>
#include <optional>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"

#include "common/sheets/cells/text.h"
#include "common/sheets/formats/xml_package.h"
#include "common/sheets/limits.h"

namespace fabplan {
namespace {

constexpr char kCutShort[] =
    "a temporary file was cut short; the disk is full, or the size of files is limited";

struct SheetFormats {
  lxw_format* caption;
  lxw_format* text_header;
  lxw_format* number_header;
  lxw_format* text;
  lxw_format* computed;
};

SheetFormats AddSheetFormats(lxw_workbook* workbook) {
  const auto add = [workbook] { return workbook_add_format(workbook); };
  const SheetFormats formats{add(), add(), add(), add(), add()};
  format_set_italic(formats.caption);
  format_set_font_color(formats.caption, 0x595959);
  for (lxw_format* header : {formats.text_header, formats.number_header}) {
    format_set_bold(header);
    format_set_bg_color(header, 0xDDE6F0);
    format_set_bottom(header, LXW_BORDER_THIN);
  }
  // Aligned left, a heading would seem to stand over the numbers of the column before it.
  format_set_align(formats.number_header, LXW_ALIGN_RIGHT);
  format_set_indent(formats.text_header, 1);
  format_set_indent(formats.text, 1);
  // Keeps a spreadsheet from making a date or a formula of a name that is typed or edited later.
  format_set_num_format(formats.text, "@");
  format_set_num_format(formats.computed, "0.00");
  return formats;
}

struct ColumnStyle {
  lxw_format* header;
  lxw_format* numbers = nullptr;
};

// Amounts such as a solver's 560.00000031622 are shown rounded, though stored in full.
ColumnStyle StyleOfColumn(const Table& table, size_t c, const SheetFormats& formats) {
  ColumnStyle style{formats.text_header};
  for (const std::vector<Cell>& row : table.rows) {
    const double* number = c < row.size() ? std::get_if<double>(&row[c]) : nullptr;
    if (number == nullptr) continue;
    if (*number >= 10 && FormatNumber(*number).size() > 12) {
      return {formats.number_header, formats.computed};
    }
    style.header = formats.number_header;
  }
  return style;
}

lxw_error WriteSheetCell(lxw_worksheet* sheet, lxw_row_t row, lxw_col_t column, const Cell& cell,
                         lxw_format* text_format, lxw_format* number_format) {
  const double* number = std::get_if<double>(&cell);
  if (number != nullptr && std::isfinite(*number)) {
    return worksheet_write_number(sheet, row, column, *number, number_format);
  }
  std::string text = number != nullptr ? FormatNumber(*number) : std::get<std::string>(cell);
  if (text.empty()) return LXW_NO_ERROR;
  // Readers take one apostrophe off such a name, and would decode _x0041_ as a letter.
  if (text.starts_with('\'') && LooksLikeFormula(text)) text.insert(0, 1, '\'');
  text = absl::StrReplaceAll(text, {{"_x", "_x005F_x"}});
  return worksheet_write_string(sheet, row, column, text.c_str(), text_format);
}

void ShapeSheetColumns(lxw_worksheet* sheet, const Table& table, const SheetFormats& formats) {
  for (size_t c = 0; c < table.columns.size(); ++c) {
    size_t width = std::max<size_t>(table.columns[c].size(), 10);
    bool all_text = !table.rows.empty();
    for (const std::vector<Cell>& row : table.rows) {
      const std::string* text = c < row.size() ? std::get_if<std::string>(&row[c]) : nullptr;
      all_text &= text != nullptr;
      if (text != nullptr) width = std::max(width, text->size());
    }
    worksheet_set_column(sheet, c, c, std::min<double>(width, 60) + 3,
                         all_text ? formats.text : nullptr);
  }
}

lxw_error AddTableSheet(lxw_workbook* workbook, const Table& table, const Captions& captions,
                        const SheetFormats& formats) {
  const std::string name = absl::StrReplaceAll(table.name, {{"/", " "}});
  if (lxw_error error = workbook_validate_sheet_name(workbook, name.c_str())) return error;
  lxw_worksheet* sheet = workbook_add_worksheet(workbook, name.c_str());
  if (sheet == nullptr) return LXW_ERROR_MEMORY_MALLOC_FAILED;
  ShapeSheetColumns(sheet, table, formats);
  worksheet_set_landscape(sheet);
  worksheet_fit_to_pages(sheet, 1, 0);
  std::vector<ColumnStyle> styles;
  for (size_t c = 0; c < table.columns.size(); ++c)
    styles.push_back(StyleOfColumn(table, c, formats));
  lxw_row_t row = 0;
  lxw_error error = LXW_NO_ERROR;
  // A header has no `format` of its own.
  const auto write_row = [&](const std::vector<Cell>& cells, lxw_format* format) {
    for (size_t c = 0; c < cells.size() && error == LXW_NO_ERROR; ++c) {
      const ColumnStyle style = c < styles.size() ? styles[c] : ColumnStyle{};
      error = WriteSheetCell(sheet, row, c, cells[c], format != nullptr ? format : style.header,
                             style.numbers);
    }
    ++row;
  };
  if (const auto lines = captions.find(table.name); lines != captions.end()) {
    for (const std::string& line : lines->second) write_row({line}, formats.caption);
    ++row;
  }
  write_row({table.columns.begin(), table.columns.end()}, nullptr);
  if (!table.columns.empty()) worksheet_freeze_panes(sheet, row, 0);
  for (const std::vector<Cell>& cells : table.rows) write_row(cells, formats.text);
  return error;
}

// The library keeps 16 digits of a number, and a double needs up to 17. This gives a sheet's XML
// with each number in full. Every other cell is a shared string, of type "s".
std::string WithExactNumbers(std::string_view xml, const Table& table) {
  std::string exact;
  for (const std::vector<Cell>& row : table.rows) {
    for (const Cell& cell : row) {
      const double* number = std::get_if<double>(&cell);
      if (number == nullptr || !std::isfinite(*number)) continue;
      size_t value = xml.find("<v>");
      while (xml.substr(0, value).ends_with("t=\"s\">")) value = xml.find("<v>", value + 1);
      exact.append(xml.substr(0, value)).append("<v>").append(FormatNumber(*number));
      xml.remove_prefix(xml.find("</v>", value));
    }
  }
  return exact.append(xml);
}

size_t CountSavedValues(std::string_view xml) {
  size_t count = 0;
  for (size_t at = 0; (at = xml.find("</v>", at)) != xml.npos; ++at) ++count;
  return count;
}

size_t CountFilledCells(const Table& table, const Captions& captions) {
  const auto is_filled = [](const Cell& cell) { return cell != Cell(); };
  size_t count = std::ranges::count_if(table.columns, is_filled);
  for (const std::vector<Cell>& row : table.rows) count += std::ranges::count_if(row, is_filled);
  const auto lines = captions.find(table.name);
  return count + (lines == captions.end() ? 0 : std::ranges::count_if(lines->second, is_filled));
}

// The library ignores errors on its temporary files, and packs whatever reached them. So each part
// is parsed, and each sheet's cells are counted, before its numbers are made exact.
absl::Status FinishDraft(const std::string& path, const std::vector<const Table*>& tables,
                         const Captions& captions) {
  const absl::Status cut_short = absl::UnavailableError(kCutShort);
  const absl::StatusOr<XmlPackage> package = XmlPackage::Open(path, "");
  if (!package.ok()) return cut_short;
  for (const std::string& part : package->Parts()) {
    if (!package->Read(part).ok()) return cut_short;
  }
  std::map<std::string, std::string> sheets;
  for (size_t i = 0; i < tables.size(); ++i) {
    const std::string part = absl::StrCat("xl/worksheets/sheet", i + 1, ".xml");
    const absl::StatusOr<std::string> xml = package->Unpack(part);
    if (!xml.ok() || CountSavedValues(*xml) != CountFilledCells(*tables[i], captions))
      return cut_short;
    sheets[part] = WithExactNumbers(*xml, *tables[i]);
  }
  return ReplaceParts(path, sheets);
}

bool FitsASheet(const Table& table) {
  return table.rows.size() * table.columns.size() <= limits::kSheetCells;
}

// With a column for each period. Empty unless the table ends in a period and a number, and each of
// its series has the same periods in the same order.
std::optional<Table> Widened(const Table& table) {
  const std::ptrdiff_t keys = std::ssize(table.columns) - 2;
  if (keys < 1 || table.columns[keys] != "period") return std::nullopt;
  const auto same_series = [keys](const std::vector<Cell>& a, const std::vector<Cell>& b) {
    return std::equal(a.begin(), a.begin() + keys, b.begin());
  };
  Table wide{table.name, {table.columns.begin(), table.columns.begin() + keys}, {}};
  for (const std::vector<Cell>& row : table.rows) {
    const std::string* period = std::get_if<std::string>(&row[keys]);
    if (period == nullptr || !same_series(row, table.rows[0])) break;
    wide.columns.push_back(*period);
  }
  const size_t periods = wide.columns.size() - keys;
  if (periods == 0 || table.rows.size() % periods != 0) return std::nullopt;
  for (size_t i = 0; i < table.rows.size(); ++i) {
    const std::vector<Cell>& row = table.rows[i];
    if (i % periods == 0) wide.rows.emplace_back(row.begin(), row.begin() + keys);
    if (!same_series(row, wide.rows.back()) || row[keys] != table.rows[i % periods][keys])
      return std::nullopt;
    wide.rows.back().push_back(row.back());
  }
  return wide;
}

}  // namespace

absl::Status WriteWorkbook(const std::vector<Table>& tables, const Captions& captions,
                           const std::string& path, Overwrite overwrite) {
  std::list<Table> widened;
  std::vector<const Table*> sheets;
  for (const Table& table : tables) {
    sheets.push_back(&table);
    if (FitsASheet(table)) continue;
    std::optional<Table> wide = Widened(table);
    if (!wide || !FitsASheet(*wide)) {
      return absl::InvalidArgumentError(absl::StrCat(table.name, " is over the limit of ",
                                                     limits::kSheetCells,
                                                     " cells for a sheet; keep it as CSV"));
    }
    sheets.back() = &widened.emplace_back(*std::move(wide));
  }
  // The library writes only to files, so it gets a hidden folder that is never published.
  ASSIGN_OR_RETURN(const StagedFolder scratch, StagedFolder::Create(path, Overwrite::kReplace));
  std::string scratch_path = scratch.path();
  const std::string draft = scratch_path + "/draft.xlsx";
  lxw_workbook_options options{};
  options.tmpdir = scratch_path.data();
  lxw_workbook* workbook = workbook_new_opt(draft.c_str(), &options);
  if (workbook == nullptr) return absl::ResourceExhaustedError(path + ": out of memory");

  lxw_doc_properties properties{};
  properties.created = 946'684'800;  // A fixed date, so the same tables give the same bytes.
  workbook_set_properties(workbook, &properties);
  const SheetFormats formats = AddSheetFormats(workbook);
  lxw_error error = LXW_NO_ERROR;
  for (const Table* table : sheets) {
    if (error == LXW_NO_ERROR) error = AddTableSheet(workbook, *table, captions, formats);
  }
  if (const lxw_error closing = workbook_close(workbook); error == LXW_NO_ERROR) error = closing;
  const absl::Status drafted =
      error == LXW_NO_ERROR
          ? FinishDraft(draft, sheets, captions)
          : absl::UnavailableError(error == LXW_ERROR_ZIP_FILE_OPERATION ? kCutShort
                                                                         : lxw_strerror(error));
  if (!drafted.ok())
    return absl::UnavailableError(absl::StrCat(path, ": cannot be written: ", drafted.message()));
  ASSIGN_OR_RETURN(const std::string bytes, ReadFile(draft, std::numeric_limits<size_t>::max()));
  return WriteFile(path, bytes, overwrite);
}

}  // namespace fabplan
