// One table's rows, read cell by cell. A cell that will not do is reported, and reading goes on.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "common/sheets/cells/numbers.h"
#include "common/sheets/diagnostics.h"
#include "common/sheets/layout.h"
#include "common/sheets/names.h"
#include "common/sheets/schema.h"

namespace fabplan {

class Rows;

// Columns go by their names in the schema. An empty result means that a fault has been reported.
class Row {
 public:
  Row(Rows& rows, size_t position) : rows_(&rows), position_(position) {}

  int line() const;
  std::string place() const;
  bool IsBlank(std::string_view column) const;
  std::optional<std::string> Name(std::string_view column) const;
  std::optional<double> Number(std::string_view column) const;
  // Whether the cell, its format or its heading says "%".
  bool IsPercentage(std::string_view column) const;
  std::optional<bool> YesOrNo(std::string_view column) const;
  // The position among `names` of the name in `column`.
  std::optional<int> Position(std::string_view column, const Names& names) const;

  // Completes a sentence that starts with the cell: `demand "-5" (column D)` + " is negative".
  void Fault(std::string_view column, const std::string& clause) const;
  void Fault(const std::string& cause) const;
  void Note(const std::string& text) const;
  // As Fault, but only for the first row that is warned of in this column.
  void Warn(std::string_view column, const std::string& clause) const;

  // As the iterator of Rows.
  const Row& operator*() const { return *this; }
  void operator++() { ++position_; }
  bool operator==(const Row&) const = default;

 private:
  const Layout::Slot& SlotOf(std::string_view column) const;
  int LineOf(std::string_view column) const;
  std::string PlaceOf(std::string_view column) const;
  // Null, with a fault, if the cell holds no value.
  const Grid::Cell* Filled(std::string_view column) const;
  std::optional<double> ChooseReading(std::string_view column,
                                      const NumberReadings& readings) const;

  // In the unit that its column has in the case. Empty, with a fault, if the cell's format names
  // one that will not do.
  std::optional<double> Convert(std::string_view column, double number) const;
  // False, with a fault, for a second currency in the table.
  bool CheckCurrency(std::string_view column, std::string_view currency) const;
  // As `demand "12" (column D)`.
  std::string Describe(std::string_view column) const;
  void WarnOfDoubt(std::string_view column, Grid::Doubt doubt) const;

  Rows* rows_;
  size_t position_;
};

class Rows {
 public:
  // Null if the table is absent or its header will not do: a fault, unless it is optional and
  // absent. The more names are `known`, the more layouts can be read.
  static std::unique_ptr<Rows> Read(TableSource& source, const Schema& schema,
                                    Diagnostics& diagnostics, const KnownNames& known = {});

  Row begin() { return {*this, 0}; }
  Row end() { return {*this, size()}; }
  size_t size() const { return layout_.line.size(); }
  const std::string& label() const { return grid_.label(); }

  // Enters `row` as the table's one row for `key`. False, with a fault, if it is the second.
  // `describe` says what the key stands for.
  bool Claim(const Row& row, size_t key, const std::function<std::string()>& describe);
  bool IsClaimed(size_t key) const { return line_of_key_.contains(key); }
  // Whether a row has a name that could not be read, and so may be one that seems to be missing.
  bool has_stray_rows() const { return has_stray_rows_; }
  // Whether the table has no column for "period" or "scenario", and so holds for all or for one.
  bool Implies(std::string_view column) const;
  TableSource& source() const { return source_; }
  // A fault of the table as a whole.
  void Fault(const std::string& cause) { diagnostics_.Fault(label(), cause); }

 private:
  friend class Row;
  // The first line, or 0, where a number can only have a decimal point, or only a decimal comma.
  struct DecimalMarks {
    int point_line = 0;
    int comma_line = 0;
    bool any_unmarked = false;  // Whether some number is written with neither.
  };

  Rows(TableSource& source, Grid grid, const Schema& schema, Diagnostics& diagnostics);
  void NoteWhatNowCounts();
  size_t ColumnNamed(std::string_view name) const;
  // By column, and last for the table as a whole.
  const std::vector<DecimalMarks>& Marks();

  // Whether a column under a heading with "%" writes 25 for 25%.
  bool IsInPercent(size_t c);

  Grid grid_;
  TableSource& source_;
  const Schema& schema_;
  Diagnostics& diagnostics_;
  Layout layout_;
  std::vector<DecimalMarks> marks_;
  std::unordered_map<size_t, int> line_of_key_;
  // By line and column. Some cells are read twice, and a wide table's names once for each period.
  std::set<std::pair<int, int>> faulty_cells_;
  int last_repeated_line_ = 0;
  bool has_stray_rows_ = false;
  std::set<std::string> noted_;        // What has had its one note or warning.
  std::map<size_t, bool> in_percent_;  // By column.
};

}  // namespace fabplan
