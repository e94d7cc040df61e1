#include "analysis/leak/kinks.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace fabplan::leak {
namespace {

// A fall between two distant quotes is shared among places this far apart, as a share of the upper.
constexpr double kSpacing = kTolerance / 2;
// A step is solved inexactly, so a choice at rest still moves by about this share of itself.
constexpr double kTremor = 0.003;

// Quotes from `low` to `high` that share one fitted price.
struct Plateau {
  double low = 0;
  double high = 0;
  double price = 0;
  double count = 1;
};

std::vector<Plateau> FitDecreasing(std::vector<Plateau> readings) {
  std::ranges::sort(readings, {},
                    [](const Plateau& one) { return std::pair(one.low, -one.price); });
  std::vector<Plateau> fit;
  for (Plateau next : readings) {
    for (; !fit.empty() && fit.back().price <= next.price; fit.pop_back()) {
      const Plateau& last = fit.back();
      const double count = last.count + next.count;
      next = {last.low, next.high, (last.count * last.price + next.count * next.price) / count,
              count};
    }
    fit.push_back(next);
  }
  return fit;
}

std::vector<Hint> Falls(const std::vector<Plateau>& fit) {
  std::vector<Hint> falls;
  for (size_t k = 1; k < fit.size(); ++k) {
    const double width = fit[k].low - fit[k - 1].high;
    const int places = 1 + (width > 0 ? static_cast<int>(width / (kSpacing * fit[k].low)) : 0);
    for (int place = 0; place < places; ++place) {
      falls.push_back({fit[k - 1].high + width * (place + 0.5) / places,
                       (fit[k - 1].price - fit[k].price) / places});
    }
  }
  return falls;
}

// The price of a unit of each cell, averaged over its open routes by their starts.
std::vector<double> CellPrices(const Subject& side, const Quote& quote) {
  const Firm& firm = side.firm();
  std::vector<double> prices(side.cells());
  std::vector<double> amounts(side.cells());
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      if (quote.invested.certified(t, r) == 0) continue;
      const double starts = std::max(quote.starts(t, r), 1e-9);
      prices[side.CellOf(t, r)] += starts * quote.prices(t, r);
      amounts[side.CellOf(t, r)] += starts * side.Rate(t, r);
    }
  }
  for (size_t cell = 0; cell < prices.size(); ++cell) {
    if (amounts[cell] > 0) prices[cell] /= amounts[cell];
  }
  return prices;
}

}  // namespace

HintsByCell FindFalls(const Subject& side, const std::vector<Quote>& quotes) {
  std::vector<std::vector<Plateau>> readings(side.cells());
  for (const Quote& quote : quotes) {
    const std::vector<double> amounts = side.TableThatFits(quote.starts, quote.invested);
    const std::vector<double> prices = CellPrices(side, quote);
    for (int cell = 0; cell < side.cells(); ++cell) {
      readings[cell].push_back({amounts[cell], amounts[cell], prices[cell]});
    }
  }
  HintsByCell kinks;
  for (std::vector<Plateau>& cell : readings)
    kinks.push_back(Falls(FitDecreasing(std::move(cell))));
  return kinks;
}

HintsByCell FindRests(const Subject& side, const std::vector<Quote>& quotes) {
  HintsByCell rests(side.cells());
  std::vector<double> last_amounts;
  std::vector<double> last_prices;
  for (const Quote& quote : quotes) {
    if (!quote.chosen) continue;
    std::vector<double> amounts = side.TableThatFits(quote.starts, quote.invested);
    std::vector<double> prices = CellPrices(side, quote);
    for (size_t cell = 0; cell < last_amounts.size(); ++cell) {
      if (amounts[cell] == 0) continue;
      const double move = (amounts[cell] - last_amounts[cell]) / (kTremor * amounts[cell]);
      const double weight = std::abs(prices[cell] - last_prices[cell]) / (1 + move * move);
      rests[cell].push_back({amounts[cell], weight});
    }
    last_amounts = std::move(amounts);
    last_prices = std::move(prices);
  }
  return rests;
}

}  // namespace fabplan::leak
