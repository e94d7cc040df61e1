#include "common/sheets/formats/workbook_reader.h"

#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

#include "common/sheets/cells/dates.h"
#include "common/sheets/cells/text.h"
#include "common/sheets/formats/formula.h"
#include "common/sheets/formats/number_format.h"
#include "common/sheets/formats/saved_values.h"
#include "common/sheets/formats/xml_package.h"
#include "common/sheets/limits.h"
#include "common/sheets/table.h"

namespace fabplan {
namespace {

constexpr int kLastSerialDay = 2'958'465;  // 9999-12-31
constexpr int kDaysFrom1900To1904 = 1462;
constexpr double kSecondsInADay = 86'400;

struct SheetValue {
  std::string text;
  Grid::Kind kind = Grid::Kind::kText;
  Grid::Doubt doubt = Grid::Doubt::kNone;
  std::string_view symbol = {};
  std::string_view unit = {};
};

// Takes an escape such as _x000D_ off the front, and gives its UTF-16 unit.
std::optional<int> TakeEscape(std::string_view& text) {
  if (!text.starts_with("_x") || text.size() < 7 || text[6] != '_') return std::nullopt;
  const std::optional<std::uint16_t> unit = XmlNumber<std::uint16_t>(text.substr(2, 4), 16);
  if (unit) text.remove_prefix(7);
  return unit;
}

// A workbook escapes the characters that XML would lose. Some writers also escape those beyond
// 16 bits, each as a pair of surrogates.
void AppendUnescaped(std::string_view text, std::string& plain) {
  for (size_t at; (at = text.find("_x")) != text.npos;) {
    plain += text.substr(0, at);
    text.remove_prefix(at);
    std::optional<int> code = TakeEscape(text);
    if (!code) {
      plain += '_';
      text.remove_prefix(1);
      continue;
    }
    std::string_view after = text;
    if (const int low = TakeEscape(after).value_or(0); *code >> 10 == 0x36 && low >> 10 == 0x37) {
      code = 0x10000 + ((*code & 0x3FF) << 10) + (low & 0x3FF);
      text = after;
    }
    std::array<utf8proc_uint8_t, 4> bytes;
    plain.append(bytes.begin(), bytes.begin() + utf8proc_encode_char(*code, bytes.data()));
  }
  plain += text;
}

// The text of a string with its runs of formatting, and without its phonetic hints.
std::string PlainTextOf(pugi::xml_node string) {
  std::string text;
  for (pugi::xml_node child : string) {
    if (IsNamed(child, "t")) AppendUnescaped(child.text().get(), text);
    if (IsNamed(child, "r")) AppendUnescaped(ChildNamed(child, "t").text().get(), text);
  }
  return std::string(Trimmed(text));
}

// Merged cells show one value beside several rows, and count for each of them. So does a number
// that is merged across columns, but not a text, which is then a title.
class MergedCells {
 public:
  explicit MergedCells(pugi::xml_node sheet) {
    for (pugi::xml_node merge : ChildNamed(sheet, "mergeCells")) {
      const std::string_view range = AttributeNamed(merge, "ref");
      const auto first = AddressOf(range.substr(0, range.find(':')));
      const auto last = AddressOf(range.substr(range.find(':') + 1));
      if (first && last && last->column < limits::kColumns) last_cell_[*first] = *last;
    }
  }

  // `row` maps columns to values. Rows must come in order.
  void Fill(int line, std::map<int, SheetValue>& row) {
    std::erase_if(running_, [&](const auto& merge) { return merge.second.first < line; });
    int covered = -1;
    for (const auto& [column, value] : row) {
      const auto merge = last_cell_.find({line, column});
      if (merge == last_cell_.end() || column <= covered) continue;
      const bool number = value.kind == Grid::Kind::kNumber || value.kind == Grid::Kind::kScaled;
      covered = number ? merge->second.column : column;
      for (int c = column; c <= covered; ++c) running_[c] = {merge->second.line, value};
    }
    for (const auto& [column, merge] : running_) row[column] = merge.second;
  }

 private:
  std::map<CellAddress, CellAddress> last_cell_;
  std::map<int, std::pair<int, SheetValue>> running_;  // By column: the last line and the value.
};

class XlsxWorkbook : public Workbook {
 public:
  explicit XlsxWorkbook(XmlPackage package) : package_(std::move(package)) {}

  absl::Status ListSheets() {
    ASSIGN_OR_RETURN(relationships_, package_.RelationshipsOf(""));
    const std::string main = PartOfType("officeDocument");
    if (main.empty()) return package_.Damaged("it names no workbook");
    ASSIGN_OR_RETURN(const auto xml, package_.Read(main));
    ASSIGN_OR_RETURN(relationships_, package_.RelationshipsOf(main));
    counts_from_1904_ = XmlFlag(AttributeNamed(ChildNamed(xml->root(), "workbookPr"), "date1904"));
    calculation_ = Calculation::Of(ChildNamed(xml->root(), "calcPr"));
    std::map<std::string_view, const XmlPackage::Relationship*> by_id;
    for (const XmlPackage::Relationship& part : relationships_) by_id.emplace(part.id, &part);
    for (pugi::xml_node sheet : ChildNamed(xml->root(), "sheets")) {
      std::string name;
      AppendUnescaped(AttributeNamed(sheet, "name"), name);
      const std::string_view state = AttributeNamed(sheet, "state");
      const XmlPackage::Relationship* part = by_id[AttributeNamed(sheet, "id")];
      sheets_.push_back({name, state == "hidden" || state == "veryHidden",
                         part != nullptr && part->type == "chartsheet"});
      if (part != nullptr) part_of_sheet_[name] = part->target;
    }
    return sheets_.empty() ? package_.Damaged("it has no sheets") : absl::OkStatus();
  }

  const std::vector<Sheet>& sheets() const override { return sheets_; }

  absl::StatusOr<Grid> ReadSheet(const std::string& sheet, const std::string& label) override {
    if (!shared_parts_) shared_parts_ = ReadSharedParts();
    RETURN_IF_ERROR(*shared_parts_);
    const auto part = part_of_sheet_.find(sheet);
    if (part == part_of_sheet_.end()) return package_.Damaged("it lacks the sheet " + sheet);
    ASSIGN_OR_RETURN(const auto xml, package_.Read(part->second));
    Grid grid(label, 0);
    MergedCells merged(xml->root());
    const SavedValues formulas(ChildNamed(xml->root(), "sheetData"), calculation_);
    int line = 0;
    for (pugi::xml_node row : ChildNamed(xml->root(), "sheetData")) {
      if (!IsNamed(row, "row")) continue;
      const int next = XmlNumber<int>(AttributeNamed(row, "r")).value_or(line + 1);
      if (next <= line || next > kLastSheetRow)
        return package_.Damaged("rows are out of order in " + sheet);
      line = next;
      ASSIGN_OR_RETURN(auto values, ValuesOf(row, formulas));
      if (values.empty()) continue;
      merged.Fill(line, values);
      for (const auto& [column, value] : values)
        RETURN_IF_ERROR(grid.Add(line, column,
                                 {value.text, value.kind, value.doubt, value.symbol, value.unit}));
    }
    return grid;
  }

 private:
  std::string PartOfType(const std::string& type) const {
    const auto found = std::ranges::find(relationships_, type, &XmlPackage::Relationship::type);
    return found == relationships_.end() ? "" : found->target;
  }

  absl::Status ReadSharedParts() {
    if (const std::string part = PartOfType("sharedStrings"); !part.empty()) {
      ASSIGN_OR_RETURN(const auto xml, package_.Read(part));
      for (pugi::xml_node string : xml->root()) strings_.push_back(PlainTextOf(string));
    }
    if (const std::string part = PartOfType("styles"); !part.empty()) {
      ASSIGN_OR_RETURN(const auto xml, package_.Read(part));
      const auto id_of = [](pugi::xml_node node) {
        return XmlNumber<int>(AttributeNamed(node, "numFmtId")).value_or(0);
      };
      std::map<int, NumberFormat> custom;
      for (pugi::xml_node format : ChildNamed(xml->root(), "numFmts")) {
        custom[id_of(format)] = NumberFormat::OfCode(AttributeNamed(format, "formatCode"));
      }
      for (pugi::xml_node style : ChildNamed(xml->root(), "cellXfs")) {
        const int id = id_of(style);
        styles_.push_back(custom.contains(id) ? custom[id] : NumberFormat::BuiltIn(id));
      }
    }
    return absl::OkStatus();
  }

  // By column, without the empty cells.
  absl::StatusOr<std::map<int, SheetValue>> ValuesOf(pugi::xml_node row,
                                                     const SavedValues& formulas) const {
    std::map<int, SheetValue> values;
    size_t bytes = 0;
    int column = -1;
    for (pugi::xml_node cell : row) {
      if (!IsNamed(cell, "c")) continue;
      const std::optional<CellAddress> address = AddressOf(AttributeNamed(cell, "r"));
      column = address ? address->column : column + 1;
      ASSIGN_OR_RETURN(SheetValue value, ValueOf(cell, formulas));
      bytes += value.text.size();
      if (column >= limits::kColumns || bytes > limits::kFileBytes)
        return package_.Damaged("a row is too long");
      if (!value.text.empty() && !values.emplace(column, std::move(value)).second) {
        return package_.Damaged("a cell has two values");
      }
    }
    return values;
  }

  absl::StatusOr<SheetValue> ValueOf(pugi::xml_node cell, const SavedValues& formulas) const {
    const pugi::xml_node formula = ChildNamed(cell, "f");
    if (!formula || AttributeNamed(cell, "t") == "inlineStr") return SavedValueOf(cell);
    if (formulas.IsPlaceholder(cell))
      return SheetValue{absl::StrCat("=", formula.text().get()), Grid::Kind::kUncomputed};
    ASSIGN_OR_RETURN(SheetValue value, SavedValueOf(cell));
    value.doubt = formulas.DoubtOf(cell);
    return value;
  }

  absl::StatusOr<SheetValue> SavedValueOf(pugi::xml_node cell) const {
    const std::string_view type = AttributeNamed(cell, "t");
    const std::string_view text = ChildNamed(cell, "v").text().get();
    if (type == "inlineStr") return SheetValue{PlainTextOf(ChildNamed(cell, "is"))};
    const size_t style = XmlNumber<size_t>(AttributeNamed(cell, "s")).value_or(0);
    const NumberFormat& format = style < styles_.size() ? styles_[style] : general_;
    if (text.empty()) return SheetValue{};
    if (type == "s") {
      const size_t position = XmlNumber<size_t>(text).value_or(strings_.size());
      if (position >= strings_.size()) return package_.Damaged("a cell's text is missing");
      return SheetValue{strings_[position]};
    }
    if (type == "b") return SheetValue{XmlFlag(text) ? "TRUE" : "FALSE"};
    if (type == "d") return DateAsShown(std::string(text.substr(0, text.find('T'))), format);
    if (const auto number = XmlNumber<double>(text); number && (type.empty() || type == "n"))
      return NumberAsShown(*number, format);
    std::string plain;
    AppendUnescaped(text, plain);
    return SheetValue{std::string(Trimmed(plain))};
  }

  // `date` is as 2027-01-31.
  static SheetValue DateAsShown(std::string date, const NumberFormat& format) {
    // The year 2027 in a format for dates is a day in 1905, and is found again only by that day.
    if (date.size() == 10 && !date.starts_with("190")) {
      if (format.shown == NumberFormat::kAsMonth) date.resize(7);
      if (format.shown == NumberFormat::kAsYear) date.resize(4);
    }
    return {date, Grid::Kind::kDate};
  }

  SheetValue NumberAsShown(double number, const NumberFormat& format) const {
    if (!format.scale.empty() && number != 0)
      return {FormatNumber(number), Grid::Kind::kScaled, Grid::Doubt::kNone, format.scale};
    if (format.shown == NumberFormat::kAsNumber || !(number >= 0 && number <= kLastSerialDay)) {
      return {FormatNumber(number / format.divisor), Grid::Kind::kNumber, Grid::Doubt::kNone,
              format.symbol, format.unit};
    }
    const int day = static_cast<int>(number + format.tick_seconds / 2 / kSecondsInADay);
    return DateAsShown(DateOfSerialDay(day + (counts_from_1904_ ? kDaysFrom1900To1904 : 0)),
                       format);
  }

  XmlPackage package_;
  std::vector<XmlPackage::Relationship> relationships_;
  std::vector<Sheet> sheets_;
  std::map<std::string, std::string> part_of_sheet_;
  bool counts_from_1904_ = false;
  Calculation calculation_;
  std::optional<absl::Status> shared_parts_;  // Read along with the first sheet.
  std::vector<std::string> strings_;
  std::vector<NumberFormat> styles_;
  const NumberFormat general_;
};

}  // namespace

bool IsWorkbookName(const std::string& path) {
  return absl::EndsWithIgnoreCase(path, ".xlsx") || absl::EndsWithIgnoreCase(path, ".xlsm");
}

absl::StatusOr<std::unique_ptr<Workbook>> Workbook::Open(const std::string& path,
                                                         const std::string& label) {
  ASSIGN_OR_RETURN(XmlPackage package, XmlPackage::Open(path, label));
  auto workbook = std::make_unique<XlsxWorkbook>(std::move(package));
  RETURN_IF_ERROR(workbook->ListSheets());
  return workbook;
}

}  // namespace fabplan
