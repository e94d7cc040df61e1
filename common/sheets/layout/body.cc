#include "common/sheets/layout/body.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <string>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "common/sheets/cells/numbers.h"
#include "common/sheets/cells/text.h"
#include "common/sheets/layout/unread_columns.h"

namespace fabplan {
namespace {

// Bounds the work on a table in which many lines only look like totals.
constexpr int kFailedSumsTried = 50;
constexpr size_t kLeftOutLinesListed = 10;

// "Total", "Low total", "Subtotal Fab A" or "Sum".
bool LooksLikeTotal(std::string_view text) {
  const auto has = [text](const char* part) { return text.find(part) != text.npos; };
  if (!has("otal") && !has("OTAL") && !has("um") && !has("UM")) return false;
  const std::vector<std::string> words = Words(text);
  return std::ranges::any_of(words, [&](const std::string& word) {
    return word == "total" || word == "totals" || word == "subtotal" || word == "subtotals" ||
           word == "grandtotal" || (word == "sum" && word == words.front());
  });
}

// "All", or "All fabs".
bool StartsWithAll(std::string_view text) {
  return absl::StartsWithIgnoreCase(std::string(text.substr(0, 3)), "all") &&
         Words(text).front() == "all";
}

class BodySorter {
 public:
  BodySorter(const TableContext& table, const Header& header)
      : table_(table),
        grid_(table.grid),
        header_(header),
        read_(ColumnsRead(table.schema, header)),
        keys_(header.KeyColumns(table.schema)),
        numbers_(header.NumberColumns(table.schema)) {}

  std::vector<BodyLine> Sort() {
    std::span<const Grid::Line> body = header_.body;
    std::vector<int> totals;
    std::vector<int> headers;
    std::vector<int> remarks;
    for (; !body.empty() && IsRemark(body.back()); body = body.first(body.size() - 1))
      remarks.push_back(body.back().number);
    for (size_t i = 0; i < body.size(); ++i) {
      const Grid::Line& line = body[i];
      const std::span<const Grid::Line> below = body.subspan(i + 1);
      if (header_.section_key && SectionName(table_, line, *header_.section_key)) {
        kept_.push_back({&line, BodyLine::kSection});
      } else if (FilledColumns(line) == 0) {
        continue;  // A remark off to the side, whose column has its note.
      } else if (RepeatsHeader(line)) {
        headers.push_back(line.number);
      } else if (HeadsGroup(line, below)) {
        kept_.push_back({&line, BodyLine::kGroup});
        if (FilledColumns(line) > 1) totals.push_back(line.number);
      } else if (IsTotal(line, below.empty())) {
        totals.push_back(line.number);
        summed_ = kept_.size();
      } else if (IsRemark(line)) {
        remarks.push_back(line.number);
      } else {
        kept_.push_back({&line, BodyLine::kRow});
      }
    }
    std::ranges::sort(remarks);
    NoteLeftOut("this row of totals", totals);
    NoteLeftOut("this repeat of the header", headers);
    NoteLeftOut("this remark", remarks);
    return std::move(kept_);
  }

 private:
  size_t FilledColumns(const Grid::Line& line) const {
    return std::ranges::count_if(grid_.CellsOf(line), [this](const Grid::Cell& cell) {
      return std::ranges::binary_search(read_, cell.column);
    });
  }

  void NoteLeftOut(const char* what, std::span<const int> lines) const {
    if (lines.empty()) return;
    std::string note = absl::StrCat(what, " is left out");
    if (const std::span<const int> rest = lines.subspan(1); !rest.empty()) {
      absl::StrAppend(&note, rest.size() == 1 ? ", as is line " : ", as are lines ",
                      absl::StrJoin(rest.first(std::min(rest.size(), kLeftOutLinesListed)), ", "));
      if (rest.size() > kLeftOutLinesListed)
        absl::StrAppend(&note, " and ", rest.size() - kLeftOutLinesListed, " more");
    }
    table_.diagnostics.Note(grid_.Place(lines.front()), note);
  }

  bool IsDeclaredName(std::string_view text) const {
    for (size_t c = 0; c < header_.column.size(); ++c) {
      const Names* names = table_.NamesOf(c);
      if (names != nullptr && !table_.headings.NamesIn(text, *names).empty()) return true;
    }
    return false;
  }

  // A lone sentence, or the end of a code fence in a table that was pasted from a chat. Where one
  // cell can make a row, only a label such as "Source:" tells them apart.
  bool IsRemark(const Grid::Line& line) const {
    const std::span<const Grid::Cell> cells = grid_.CellsOf(line);
    if (cells.size() > 1) return false;
    const std::string text(grid_.Text(cells.front()));
    const bool labelled = std::ranges::any_of(
        std::initializer_list<const char*>{"source:", "note:", "notes:", "```"},
        [&](const char* label) { return absl::StartsWithIgnoreCase(text, label); });
    const bool sentence = text.starts_with("# ") || std::ranges::count(text, ' ') >= 3;
    return (labelled || (sentence && table_.headings.required() > 1)) && !IsDeclaredName(text);
  }

  bool RepeatsHeader(const Grid::Line& line) const {
    const auto text = [this](const Grid::Cell& cell) {
      return std::pair(cell.column, grid_.Text(cell));
    };
    return read_.size() > 1 && std::ranges::any_of(header_.tiers, [&](const Grid::Line& tier) {
             return std::ranges::equal(grid_.CellsOf(line), grid_.CellsOf(tier), {}, text, text);
           });
  }

  // A name above its rows stands alone or, as in a pivot table, beside their sums.
  bool HeadsGroup(const Grid::Line& line, std::span<const Grid::Line> below) const {
    if (keys_.size() < 2 || below.empty() || grid_.At(line, keys_.back()) != nullptr) return false;
    const auto key =
        std::ranges::find_if(keys_, [&](int column) { return grid_.At(line, column) != nullptr; });
    if (key == keys_.end() || grid_.At(below.front(), *key) != nullptr) return false;
    if (FilledColumns(line) == 1) return true;
    std::vector<BodyLine> rows;
    for (const Grid::Line& row : below) {
      if (std::any_of(keys_.begin(), key + 1,
                      [&](int column) { return grid_.At(row, column) != nullptr; }))
        break;
      if (grid_.At(row, keys_.back()) != nullptr) rows.push_back({&row, BodyLine::kRow});
    }
    return !numbers_.empty() &&
           std::ranges::all_of(numbers_, [&](int column) { return HoldsSum(line, rows, column); });
  }

  // Whether `line` holds the sum of `rows` in this column, give or take rounding.
  bool HoldsSum(const Grid::Line& line, std::span<const BodyLine> rows, int column) const {
    for (auto reading : {&NumberReadings::with_point, &NumberReadings::with_comma}) {
      const auto number = [&](const Grid::Line& of) {
        const Grid::Cell* cell = grid_.At(of, column);
        return cell == nullptr ? 0 : (ReadNumber(grid_.Text(*cell)).*reading).value_or(0);
      };
      double sum = 0;
      for (const BodyLine& row : rows) sum += row.role == BodyLine::kRow ? number(*row.line) : 0;
      if (sum > 0 && std::abs(sum - number(line)) <= 0.01 * sum) return true;
    }
    return false;
  }

  // Whether it sums the rows since the last total or, as the last line, all of them. One column is
  // enough only where a row has one name, and that name says "Total".
  bool AddsUp(const Grid::Line& line, bool last, bool one_is_enough) {
    if (numbers_.empty() || failed_sums_ >= kFailedSumsTried) return false;
    for (const size_t first : {summed_, last ? 0 : summed_}) {
      const std::span<const BodyLine> rows = std::span(kept_).subspan(first);
      const auto sums = [&](int column) { return HoldsSum(line, rows, column); };
      if (one_is_enough ? std::ranges::any_of(numbers_, sums)
                        : rows.size() > 1 && std::ranges::all_of(numbers_, sums)) {
        return true;
      }
    }
    ++failed_sums_;
    return false;
  }

  // "Total" could be a name, so the label alone is not enough: it must be none of the declared
  // names, or the line must lack a name that a row needs, or add up.
  bool IsTotal(const Grid::Line& line, bool last) {
    const Grid::Cell& first = grid_.CellsOf(line).front();
    const bool heads_line = std::ranges::count(keys_, first.column) == 0;
    bool labelled = heads_line && LooksLikeTotal(grid_.Text(first));
    bool lacks_name = false;
    bool says_all = false;
    for (size_t c = 0; c < header_.column.size(); ++c) {
      const Column& column = table_.schema.columns[c];
      if (column.kind != Column::kName || header_.column[c] == kNoColumn) continue;
      const Grid::Cell* cell = grid_.At(line, header_.column[c]);
      lacks_name |= cell == nullptr && !column.optional;
      if (cell == nullptr) continue;
      const Names* names = table_.NamesOf(c);
      says_all |= names != nullptr && StartsWithAll(grid_.Text(*cell)) &&
                  !IsDeclaredName(grid_.Text(*cell));
      if (!LooksLikeTotal(grid_.Text(*cell))) continue;
      if (names != nullptr && names->Find(CleanName(grid_.Text(*cell)).value_or("")) < 0)
        return true;
      labelled |= names == nullptr && !column.optional;
    }
    // A name that is written once above its rows is lacking in them too, but never the last.
    const bool lacks_last_name = !keys_.empty() && grid_.At(line, keys_.back()) == nullptr;
    const bool lacks_first_name = keys_.size() > 1 && grid_.At(line, keys_.front()) == nullptr;
    if (labelled && (lacks_last_name || (lacks_name && !(heads_line && lacks_first_name))))
      return true;
    const bool unnamed = says_all || (lacks_name && lacks_last_name && FilledColumns(line) > 1);
    return (labelled || unnamed) && AddsUp(line, last, labelled && keys_.size() == 1);
  }

  const TableContext& table_;
  const Grid& grid_;
  const Header& header_;
  const std::vector<int> read_;
  const std::vector<int> keys_;
  const std::vector<int> numbers_;
  std::vector<BodyLine> kept_;
  size_t summed_ = 0;  // How many of kept_ lie above the last total.
  int failed_sums_ = 0;
};

}  // namespace

std::vector<BodyLine> SortBodyLines(const TableContext& table, const Header& header) {
  return BodySorter(table, header).Sort();
}

}  // namespace fabplan
