// What both divisions keep: a table of scenarios, and tables of amounts by scenario and period.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "agents/model/scenario.h"
#include "common/tables/firm_names.h"

namespace fabplan {

// The rows of the scenarios' tables that one table of amounts fills.
template <typename I>
struct AmountSeries {
  std::vector<I> all;  // In ascending order.
  std::function<std::optional<I>(const Row&)> named_by;
  std::function<std::string(I)> describe;
};

// Open each table of amounts, then Settle the scenarios, and then Fill them from each table. A
// table with no scenario column holds in every scenario that another one names.
class ScenarioReader {
 public:
  ScenarioReader(TableSource& source, const std::string& folder, const Axis<Period>& periods,
                 Diagnostics& diagnostics);

  // `amounts` has the columns scenario, period, those that name a series and, last, a number. Null
  // if the table is absent or will not do.
  Rows* Open(const Schema& amounts, KnownNames known);

  // They are sorted by name, and their probabilities add up to 1. None if the first table is null.
  template <typename I>
  std::vector<Scenario<I>> Settle(Range<I> indices);

  template <typename I>
  void Fill(Rows& rows, const char* column, const AmountSeries<I>& series,
            std::vector<Scenario<I>>& scenarios) const;

 private:
  bool SettleNames(int width);

  TableSource& source_;
  const Schema list_;
  const Axis<Period>& periods_;
  Diagnostics& diagnostics_;
  std::unique_ptr<Rows> listed_;
  std::vector<std::string> declared_;
  std::vector<double> probabilities_;
  std::optional<Names> names_;
  std::vector<std::unique_ptr<Rows>> tables_;
};

// Every name of `axis`, as the first rows of the scenarios' tables.
template <typename I, typename Named>
AmountSeries<I> SeriesOf(const Axis<Named>& axis) {
  AmountSeries<I> series{{},
                         [&axis](const Row& row) -> std::optional<I> { return axis.Of(row); },
                         [&axis](I i) { return axis.Describe(Named(i.value)); }};
  for (Named i : axis.all()) series.all.push_back(i);
  return series;
}

// The table of scenarios, and that of the amounts in their first rows, which `names` names.
template <typename I>
std::vector<Table> ScenarioTables(const std::vector<Scenario<I>>& scenarios, const Schema& amounts,
                                  const std::vector<std::string>& names, const Firm& firm);

}  // namespace fabplan
