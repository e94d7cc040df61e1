#include "common/sheets/layout.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "common/sheets/cells/periods.h"
#include "common/sheets/cells/text.h"
#include "common/sheets/layout/body.h"
#include "common/sheets/layout/header.h"
#include "common/sheets/layout/unit_checks.h"
#include "common/sheets/layout/unread_columns.h"
#include "common/sheets/limits.h"

namespace fabplan {
namespace {

// An unquoted 1,234.5 makes two cells of one and shifts the rest of its line.
void ReportShiftedLines(const TableContext& table, const Header& header,
                        const std::vector<BodyLine>& lines) {
  const Grid& grid = table.grid;
  if (grid.separator() == 0 || lines.empty()) return;
  const int width = std::ranges::max(header.tiers, {}, &Grid::Line::width).width;
  const auto width_of = [](const BodyLine& line) { return line.line->width; };
  const int usual = std::max(width, width_of(std::ranges::min(lines, {}, width_of)));
  const int last_read = ColumnsRead(table.schema, header).back();
  for (const auto& [line, role] : lines) {
    const int last_filled = grid.CellsOf(*line).back().column;
    if (last_filled < width && (line->width <= usual || last_filled <= last_read)) continue;
    table.diagnostics.Fault(grid.Place(line->number),
                            absl::StrCat("the row has ", line->width, " cells and the header ",
                                         width, "; put quotes around a name or number that holds ",
                                         Quoted(std::string(1, grid.separator()))));
  }
}

// Writes out in each row the names that the table gives once: in a heading, above, or not at all.
class RowCollector {
 public:
  RowCollector(const TableContext& table, const Header& header, const std::vector<BodyLine>& lines)
      : table_(table),
        grid_(table.grid),
        header_(header),
        lines_(lines),
        keys_(header.KeyColumns(table.schema)),
        width_(table.schema.columns.size()),
        blocks_(header.blocks),
        constant_(width_) {
    if (blocks_.empty())
      blocks_.push_back({std::vector(width_, -1), std::vector(width_, kNoColumn)});
  }

  std::optional<Layout> Collect() {
    for (size_t c = 0; c < width_; ++c) {
      if (!header_.Gives(c) && MayBeImplied(table_, c)) Imply(c);
      const Grid::Cell* heading = grid_.At(header_.tiers.back(), header_.column[c]);
      layout_.percent_heading.push_back(heading != nullptr &&
                                        grid_.Text(*heading).find('%') != std::string::npos);
    }
    const size_t rows = std::ranges::count(lines_, BodyLine::kRow, &BodyLine::role);
    if (rows * blocks_.size() * repeats_ > limits::kRows) {
      table_.diagnostics.Fault(
          grid_.label(), absl::StrCat("holds more than the limit of ", limits::kRows, " rows"));
      return std::nullopt;
    }
    for (size_t k = 0; k < keys_.size(); ++k) {
      if (IsWrittenOnce(k)) above_[keys_[k]] = nullptr;
    }
    if (header_.section_key && !header_.titles.empty()) StartSection(header_.titles.back());
    for (const auto& [line, role] : lines_) {
      if (role == BodyLine::kSection) StartSection(*line);
      if (role != BodyLine::kSection) RememberNames(*line);
      if (role == BodyLine::kRow) AddRows(*line);
    }
    return std::move(layout_);
  }

 private:
  const Grid::Cell* CellFor(const std::string& name) {
    const Grid::Cell*& cell = implied_[name];
    if (cell == nullptr) cell = grid_.Imply(name);
    return cell;
  }

  void Imply(size_t c) {
    const std::string& key = table_.schema.columns[c].name;
    const Names* names = table_.NamesOf(c);
    const std::string place = grid_.Place(header_.line->number);
    layout_.implied.push_back(key);
    if (key == "period") {
      repeats_ = names->size();
      repeated_key_ = c;
      table_.diagnostics.Note(place,
                              "there is no period column, so each row holds for every period");
    } else {
      constant_[c] = CellFor(names != nullptr && names->size() == 1 ? (*names)[0] : kSureScenario);
      table_.diagnostics.Note(place, "there is no scenario column, so this is one sure scenario");
    }
  }

  size_t EmptyCellsIn(int column) const {
    return std::ranges::count_if(
        lines_, [&](const BodyLine& line) { return grid_.At(*line.line, column) == nullptr; });
  }

  // Whether a key's column gives each name once, above its rows. Where a column repeats its names
  // from line to line, an empty cell is one that was forgotten. A rule's empty cell means "all".
  bool IsWrittenOnce(size_t k) const {
    const auto may_be_empty = [](const Column& column) { return IsKey(column) && column.optional; };
    const size_t empty = EmptyCellsIn(keys_[k]);
    if (empty == 0 || std::ranges::any_of(table_.schema.columns, may_be_empty)) return false;
    // The last name of a line usually tells it from the others, so there it must be a plain habit.
    const bool last = k + 1 == keys_.size();
    if (last &&
        (k == 0 || empty < 2 || 2 * empty < lines_.size() || EmptyCellsIn(keys_[k - 1]) > 0))
      return false;
    const auto repeats = [&](const BodyLine& before, const BodyLine& line) {
      return std::all_of(keys_.begin() + (last ? k : 0), keys_.begin() + k + 1, [&](int column) {
        const Grid::Cell* cell = grid_.At(*line.line, column);
        const Grid::Cell* above = grid_.At(*before.line, column);
        if (cell == nullptr) return column != keys_[k];
        return above != nullptr && grid_.Text(*above) == grid_.Text(*cell);
      });
    };
    return std::ranges::adjacent_find(lines_, repeats) == lines_.end();
  }

  void NoteNameAbove(int line, size_t c, const Grid::Cell& name) {
    if (!noted_.insert(c).second) return;
    table_.diagnostics.Note(
        grid_.Place(line),
        absl::StrCat(
            table_.schema.columns[c].name, " ", Quoted(grid_.Text(name)),
            " is written once and holds for the rows below it, and others like it likewise"));
  }

  void StartSection(const Grid::Line& line) {
    const size_t key = *header_.section_key;
    const std::optional<int> position = SectionName(table_, line, key);
    if (!position) return;
    constant_[key] = CellFor((*table_.NamesOf(key))[*position]);
    NoteNameAbove(line.number, key, *constant_[key]);
  }

  void RememberNames(const Grid::Line& line) {
    for (auto& [column, above] : above_) {
      if (const Grid::Cell* cell = grid_.At(line, column)) above = cell;
    }
  }

  const Grid::Cell* CellOrAbove(const Grid::Line& line, size_t c, int column) {
    if (const Grid::Cell* cell = grid_.At(line, column)) return cell;
    const auto above = above_.find(column);
    if (above == above_.end() || above->second == nullptr) return nullptr;
    NoteNameAbove(line.number, c, *above->second);
    return above->second;
  }

  Layout::Slot SlotOf(const Grid::Line& line, size_t c) {
    const int column = header_.column[c];
    if (column == kNoColumn) return {constant_[c], column};
    const Grid::Cell* cell = CellOrAbove(line, c, column);
    if (cell != nullptr && header_.year_column != kNoColumn &&
        table_.schema.columns[c].name == "period") {
      const Grid::Cell* year = CellOrAbove(line, c, header_.year_column);
      const std::string text(grid_.Text(*cell));
      if (year != nullptr && !ReadTimeSpan(text) && cell->kind != Grid::Kind::kDate)
        cell = CellFor(WithYear(std::string(grid_.Text(*year)), column, text));
    }
    return {cell, column};
  }

  // Under the heading "Quarter", a bare 1 is the first quarter and not January.
  std::string WithYear(const std::string& year, int column, const std::string& part) const {
    const Grid::Cell* heading = grid_.At(*header_.line, column);
    const std::string unit = heading == nullptr ? "" : LooseKey(grid_.Text(*heading));
    const bool bare = part.find_first_not_of("0123456789") == std::string::npos;
    const char* letter = unit == "month" ? "M" : unit == "week" ? "W" : "Q";
    return absl::StrCat(year, " ", bare ? letter : "", part);
  }

  // The schema's column that a line of measures holds. Empty, with a word, if it names none.
  std::optional<size_t> MeasureOf(const Grid::Line& line) {
    const int column = header_.measure_column;
    const Grid::Cell* cell = grid_.At(line, column);
    if (cell == nullptr && above_.contains(column)) cell = above_[column];
    if (cell == nullptr) {
      table_.diagnostics.Fault(
          grid_.Place(line.number),
          absl::StrCat("the measure (column ", ColumnLetters(column), ") is empty"));
      return std::nullopt;
    }
    const std::string text(grid_.Text(*cell));
    const auto meaning = table_.headings.Match(text);
    if (meaning && std::ranges::count(header_.measures, meaning->column) > 0) {
      if (text.find('%') != text.npos) layout_.percent_heading[meaning->column] = true;
      return meaning->column;
    }
    if (unknown_measures_.insert(text).second) {
      table_.diagnostics.Warn(
          grid_.Place(line.number),
          absl::StrCat(grid_.Describe(*cell), " is not read; the known columns are ",
                       absl::StrJoin(table_.schema.NewTable().columns, ", ")));
    }
    return std::nullopt;
  }

  void AddRow(int line, const std::vector<Layout::Slot>& slots) {
    layout_.line.push_back(line);
    layout_.slots.insert(layout_.slots.end(), slots.begin(), slots.end());
  }

  // Lines that agree in all but their measures make one row.
  void AddMeasure(int line, std::vector<Layout::Slot> slots, size_t measure) {
    const Layout::Slot given{slots[measure].cell, slots[measure].column, line};
    for (const size_t c : header_.measures) slots[c] = {nullptr, kNoColumn};
    std::vector<std::string> names;
    names.reserve(width_);
    for (const Layout::Slot& slot : slots)
      names.emplace_back(slot.cell == nullptr ? "" : grid_.Text(*slot.cell));
    const auto [row, is_new] = row_of_names_.emplace(std::move(names), layout_.line.size());
    if (is_new) AddRow(line, slots);
    Layout::Slot& slot = layout_.slots[row->second * width_ + measure];
    if (slot.line > 0) {
      table_.diagnostics.Fault(grid_.Place(line), absl::StrCat("a duplicate row for ",
                                                               table_.schema.columns[measure].name,
                                                               "; the first is line ", slot.line));
    }
    slot = given;
  }

  void AddRows(const Grid::Line& line) {
    const std::optional<size_t> measure = header_.measures.empty() ? std::nullopt : MeasureOf(line);
    if (!header_.measures.empty() && !measure) return;
    std::vector<Layout::Slot> slots;
    for (size_t c = 0; c < width_; ++c) slots.push_back(SlotOf(line, c));
    for (const Block& block : blocks_) {
      bool filled = header_.blocks.empty();
      for (size_t c = 0; c < width_; ++c) {
        if (block.position[c] >= 0)
          slots[c] = {CellFor((*table_.NamesOf(c))[block.position[c]]), kNoColumn};
        if (header_.column[c] != kNoColumn || IsKey(table_.schema.columns[c])) continue;
        slots[c] = {grid_.At(line, block.column[c]), block.column[c]};
        filled |= slots[c].cell != nullptr;
      }
      // Where a table may lack rows, an empty cell of its wide form is such a row.
      if (!filled && table_.schema.optional) continue;
      for (int t = 0; t < repeats_; ++t) {
        if (repeated_key_) slots[*repeated_key_].cell = CellFor((*table_.known.periods)[t]);
        measure ? AddMeasure(line.number, slots, *measure) : AddRow(line.number, slots);
      }
    }
  }

  const TableContext& table_;
  Grid& grid_;
  const Header& header_;
  const std::vector<BodyLine>& lines_;
  const std::vector<int> keys_;
  const size_t width_;
  std::vector<Block> blocks_;
  // By the schema's column: the name of the section, or of the sure scenario.
  std::vector<const Grid::Cell*> constant_;
  std::map<int, const Grid::Cell*> above_;  // The last name in each column that gives them once.
  std::optional<size_t> repeated_key_;      // The period, if each row holds for every one.
  int repeats_ = 1;
  std::map<std::string, const Grid::Cell*> implied_;
  std::set<size_t> noted_;
  std::set<std::string> unknown_measures_;
  std::map<std::vector<std::string>, size_t> row_of_names_;
  Layout layout_;
};

}  // namespace

std::optional<Layout> FindLayout(Grid& grid, const Schema& schema, const KnownNames& known,
                                 const Conventions& conventions, Diagnostics& diagnostics) {
  const TableContext table{
      grid, schema, known, conventions, Headings(schema, conventions.edition), diagnostics};
  std::optional<Header> header = FindHeader(table);
  if (!header) return std::nullopt;
  const Grid::Line* row_of_units = TakeRowOfUnits(table, *header);
  const std::vector<BodyLine> lines = SortBodyLines(table, *header);
  ReportShiftedLines(table, *header, lines);
  std::optional<Layout> layout = RowCollector(table, *header, lines).Collect();
  if (!layout) return std::nullopt;
  const int faults_before = diagnostics.fault_count();
  AttachUnits(table, *header, row_of_units, *layout);
  if (diagnostics.fault_count() > faults_before) return std::nullopt;
  return layout;
}

}  // namespace fabplan
