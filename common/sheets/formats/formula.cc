#include "common/sheets/formats/formula.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"

#include "common/sheets/limits.h"

namespace fabplan {
namespace {

constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();
constexpr int kDeepestFormula = 64;

// Recursive descent, with a spreadsheet's precedence: a sign binds more tightly than a power.
class FormulaParser {
 public:
  FormulaParser(std::string_view text, CellAddress shift, const SheetNumbers& numbers, long& budget)
      : text_(text), shift_(shift), numbers_(numbers), budget_(budget) {}

  std::optional<double> Evaluate() {
    const double value = Sum();
    return !failed_ && text_.empty() && std::isfinite(value) ? std::optional(value) : std::nullopt;
  }

 private:
  double Fail() {
    failed_ = true;
    text_ = {};
    return kUnknown;
  }

  bool Take(char c) {
    while (text_.starts_with(' ')) text_.remove_prefix(1);
    if (!text_.starts_with(c)) return false;
    text_.remove_prefix(1);
    return true;
  }

  double Sum() {
    double value = Product();
    for (bool plus; (plus = Take('+')) || Take('-');) value += plus ? Product() : -Product();
    return value;
  }

  double Product() {
    double value = Power();
    for (bool times; (times = Take('*')) || Take('/');)
      value = times ? value * Power() : value / Power();
    return value;
  }

  double Power() {
    double value = Signed();
    while (Take('^')) value = std::pow(value, Signed());
    return value;
  }

  double Signed() {
    if (++depth_ > kDeepestFormula) return Fail();
    double value = Take('-') ? -Signed() : Take('+') ? Signed() : Operand();
    while (Take('%')) value /= 100;
    --depth_;
    return value;
  }

  double Operand() {
    if (Take('(')) {
      const double value = Sum();
      return Take(')') ? value : Fail();
    }
    if (!text_.empty() && (absl::ascii_isdigit(text_.front()) || text_.front() == '.')) {
      double value = 0;
      const auto [end, error] = std::from_chars(text_.begin(), text_.end(), value);
      text_.remove_prefix(end - text_.begin());
      return error == std::errc() ? value : Fail();
    }
    const std::string_view word = TakeWord();
    if (Take('(')) return Call(word);
    const std::optional<CellAddress> cell = Reference(word);
    if (!cell) return Fail();
    const auto found = numbers_.find(*cell);
    return found == numbers_.end() ? 0 : std::isnan(found->second) ? Fail() : found->second;
  }

  std::string_view TakeWord() {
    const auto ends = [](char c) { return !absl::ascii_isalnum(c) && c != '$'; };
    const std::string_view word(text_.begin(), std::ranges::find_if(text_, ends));
    text_.remove_prefix(word.size());
    return word;
  }

  // A part after "$" is not shifted. A word past the last column, as COST2027, is a defined name.
  std::optional<CellAddress> Reference(std::string_view word) const {
    std::string plain(word);
    std::erase(plain, '$');
    std::optional<CellAddress> cell = AddressOf(plain);
    if (!cell || cell->column >= limits::kColumns) return std::nullopt;
    if (!word.starts_with('$')) cell->column += shift_.column;
    if (word.find('$', 1) == word.npos) cell->line += shift_.line;
    return cell;
  }

  // Adds the numbers of an argument such as C2:C9 or C2. False if the argument is neither.
  bool TakeCells(std::vector<double>& values) {
    const std::string_view before = text_;
    Take(' ');
    const std::optional<CellAddress> first = Reference(TakeWord());
    const std::optional<CellAddress> last = Take(':') ? Reference(TakeWord()) : first;
    if (!first || !last || (!text_.starts_with(',') && !text_.starts_with(')'))) {
      text_ = before;
      return false;
    }
    if (last->line < first->line || last->column < first->column) Fail();
    for (auto cell = numbers_.lower_bound(*first);
         !failed_ && cell != numbers_.end() && cell->first <= *last; ++cell) {
      const bool inside = cell->first.column >= first->column && cell->first.column <= last->column;
      if (--budget_ < 0 || (inside && std::isnan(cell->second))) Fail();
      if (inside) values.push_back(cell->second);
    }
    return true;
  }

  double Call(std::string_view function) {
    std::vector<double> values;
    do {
      if (!TakeCells(values)) values.push_back(Sum());
    } while (Take(','));
    if (!Take(')') || values.empty()) return Fail();
    const double sum = std::accumulate(values.begin(), values.end(), 0.0);
    if (!std::isfinite(sum)) return Fail();
    if (function == "SUM") return sum;
    if (function == "AVERAGE") return sum / static_cast<double>(values.size());
    if (function == "MIN") return std::ranges::min(values);
    if (function == "MAX") return std::ranges::max(values);
    if (function != "PRODUCT") return Fail();
    return std::accumulate(values.begin(), values.end(), 1.0, std::multiplies());
  }

  std::string_view text_;
  CellAddress shift_;
  const SheetNumbers& numbers_;
  long& budget_;
  int depth_ = 0;
  bool failed_ = false;
};

}  // namespace

std::optional<CellAddress> AddressOf(std::string_view reference) {
  int column = 0;
  while (!reference.empty() && absl::ascii_isupper(reference.front()) &&
         column <= limits::kColumns) {
    column = 26 * column + (reference.front() - 'A' + 1);
    reference.remove_prefix(1);
  }
  int line = 0;
  const auto [end, error] = std::from_chars(reference.begin(), reference.end(), line);
  if (column == 0 || end != reference.end() || line < 1 || line > kLastSheetRow)
    return std::nullopt;
  return CellAddress{line, column - 1};
}

std::optional<double> EvaluateFormula(std::string_view formula, CellAddress shift,
                                      const SheetNumbers& numbers, long& budget) {
  budget -= std::ssize(formula);
  return budget < 0 ? std::nullopt : FormulaParser(formula, shift, numbers, budget).Evaluate();
}

}  // namespace fabplan
