#include "headquarters/benders/inner/allotments.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/protocol/allotment_on_wire.h"
#include "headquarters/benders/divisions.h"

namespace fabplan::benders {
namespace {

// A typical price moves an allotment by this many times an equal part of its row.
constexpr double kAllotmentMobility = 4;
// Whatever precision is needed, an allotment keeps from four digits of its market to twelve.
constexpr double kFinestAllotment = 1e-12;
constexpr double kCoarsestAllotment = 1e-4;

// Part 0 is the share, and part 1 the added amount.
template <typename Both>
auto& PartOf(Both& both, int part) {
  return part == 0 ? both.share : both.added;
}

}  // namespace

AllotmentConsensus::AllotmentConsensus(const Problem& problem, const Scales& scales,
                                       const Schedule<CapacityRow>& expanded)
    : problem_(problem),
      firm_(problem.firm),
      scales_(scales),
      installed_(firm_.periods(), firm_.capacity_rows()) {
  const size_t count = firm_.division_name.size();
  const double equal = 1 / static_cast<double>(count);
  markets_.share = {firm_.periods(),
                    firm_.capacity_rows(),
                    {1, std::vector(count, Holding{.centre = equal, .average = equal})}};
  markets_.added = {firm_.periods(), firm_.capacity_rows(), {0, std::vector<Holding>(count)}};
  MoveTo(expanded);
}

// The first capacity that is added goes by the shares.
void AllotmentConsensus::MoveTo(const Schedule<CapacityRow>& expanded) {
  for (size_t cell = 0; cell < expanded.values().size(); ++cell) {
    Market& market = markets_.added.values()[cell];
    const double total = std::max(0.0, expanded.values()[cell]);
    const Market& model = market.total > 0 ? market : markets_.share.values()[cell];
    for (size_t d = 0; d < market.holdings.size(); ++d) {
      market.holdings[d].centre = model.holdings[d].centre / model.total * total;
      market.holdings[d].average = model.holdings[d].average / model.total * total;
    }
    market.total = total;
  }
}

// What a typical price comes to on one facility's starts.
double AllotmentConsensus::AtStake(Period t) const {
  double sum = 0;
  for (Technology i : firm_.technologies()) sum += scales_.Size(t, i) * scales_.Price(t, i);
  return sum / firm_.facilities().size();
}

std::vector<Allotment> AllotmentConsensus::Table(double Holding::*figure) const {
  std::vector<Allotment> tables(firm_.division_name.size(), NoAllotment(firm_));
  for (size_t d = 0; d < tables.size(); ++d) {
    for (const int part : {0, 1}) {
      std::ranges::transform(PartOf(markets_, part).values(),
                             PartOf(tables[d], part).values().begin(),
                             [&](const Market& market) { return market.holdings[d].*figure; });
    }
  }
  return tables;
}

// A row's capacity, p + Y, is typically worth what is at stake. So in units of capacity
//   m = mobility * (p + Y)^2 / (divisions * stake) * 2^balance,
// and the two markets have their parts of that, as p is to Y.
std::vector<proto::Allotting> AllotmentConsensus::Ask() {
  const std::vector<Allotment> centres = Table(&Holding::centre);
  const std::vector<Allotment> prices = Table(&Holding::price);
  std::vector<proto::Allotting> said(centres.size());
  for (size_t d = 0; d < said.size(); ++d) {
    PutAllotment(centres[d], *said[d].mutable_allotment());
    PutAllotment(prices[d], *said[d].mutable_prices());
  }
  for (Period t : firm_.periods()) {
    const double base = kAllotmentMobility * problem_.settings.step_length() /
                        (static_cast<double>(said.size()) * AtStake(t));
    for (CapacityRow k : firm_.capacity_rows()) {
      const double built = markets_.added(t, k).total;
      const double whole = installed_(t, k) + built;
      const auto set = [](double mobility, Holding& holding) {
        const int exponent = ToMetricExponent(mobility, holding.entry.balance);
        holding.mobility = FromMetricExponent(exponent);
        return exponent;
      };
      for (size_t d = 0; d < said.size(); ++d) {
        said[d].add_share_metric(set(installed_(t, k) > 0 ? base * whole / installed_(t, k) : base,
                                     markets_.share(t, k).holdings[d]));
        said[d].add_added_metric(
            set(built > 0 ? base * whole * built : 1, markets_.added(t, k).holdings[d]));
      }
    }
  }
  return said;
}

// The price at which  sum(max(0, demand - m * price)) = total.  Whoever gets nothing at the price
// for a set of divisions gets nothing at the true one, which is no lower, and leaves the set.
double AllotmentConsensus::Clear(const Market& market, const std::vector<double>& demands) {
  double price = -lp::kInfinity;
  for (size_t pass = 0; pass < demands.size(); ++pass) {
    double excess = -market.total;
    double mobility = 0;
    for (size_t d = 0; d < demands.size(); ++d) {
      if (demands[d] <= market.holdings[d].mobility * price) continue;
      excess += demands[d];
      mobility += market.holdings[d].mobility;
    }
    if (mobility == 0 || excess / mobility <= price) break;
    price = excess / mobility;
  }
  return price;
}

double AllotmentConsensus::Trade(const std::vector<double>& wanted, double effort,
                                 Market& market) const {
  const double a = problem_.settings.consensus_relaxation();
  std::vector<double> demands;
  for (size_t d = 0; d < wanted.size(); ++d) {
    const Holding& holding = market.holdings[d];
    demands.push_back(holding.centre + a * (wanted[d] - holding.centre) +
                      holding.mobility * holding.price);
  }
  const double price = Clear(market, demands);
  double residual = 0;
  for (size_t d = 0; d < wanted.size(); ++d) {
    Holding& holding = market.holdings[d];
    const double move = wanted[d] - holding.centre;
    const double next = std::max(0.0, demands[d] - holding.mobility * price);
    const double taken = (next - holding.centre) / a;
    residual += move * move / holding.mobility;
    scales_.Balance(taken, move - taken, 1 / effort, holding.entry);
    holding.price = std::min(price, demands[d] / holding.mobility);
    holding.centre = next;
  }
  return residual;
}

double AllotmentConsensus::Update(const PooledBid& side, double effort, double averaging,
                                  double price_averaging) {
  double residual = 0;
  std::vector<double> wanted(side.divisions.size());
  for (size_t cell = 0; cell < installed_.values().size(); ++cell) {
    std::array<double, 2> sum_of_worths = {};
    for (const int part : {0, 1}) {
      Market& market = PartOf(markets_, part).values()[cell];
      for (size_t d = 0; d < wanted.size(); ++d)
        wanted[d] = PartOf(side.divisions[d].wanted, part).values()[cell];
      if (market.total > 0) residual += Trade(wanted, effort, market);
      for (size_t d = 0; d < wanted.size(); ++d) {
        Holding& holding = market.holdings[d];
        const double worth = -PartOf(side.divisions[d].slopes, part).values()[cell];
        if (market.total == 0) holding.price = worth;
        holding.average = std::lerp(holding.average, holding.centre, averaging);
        holding.average_worth = std::lerp(holding.average_worth, worth, price_averaging);
        sum_of_worths[part] += std::abs(worth);
      }
    }
    if (sum_of_worths[1] > 0) installed_.values()[cell] = sum_of_worths[0] / sum_of_worths[1];
  }
  return side.weight * residual;
}

// A market's price is what it has been worth to those who hold it, or else to the highest bidder.
std::vector<proto::Allotting> AllotmentConsensus::PriceTargets() const {
  Allotment prices = NoAllotment(firm_);
  for (const int part : {0, 1}) {
    std::ranges::transform(
        PartOf(markets_, part).values(), PartOf(prices, part).values().begin(),
        [](const Market& market) {
          if (market.total == 0)
            return std::ranges::max(market.holdings, {}, &Holding::average_worth).average_worth;
          double worth = 0;
          for (const Holding& holding : market.holdings)
            worth += holding.centre * holding.average_worth;
          return worth / market.total;
        });
  }
  std::vector<proto::Allotting> said = Allottings(Table(&Holding::centre));
  for (proto::Allotting& each : said) PutAllotment(prices, *each.mutable_prices());
  return said;
}

std::vector<Allotment> AllotmentConsensus::Rounded(double precision) const {
  double at_stake = 0;
  for (Period t : firm_.periods()) at_stake += AtStake(t) * firm_.capacity_rows().size();
  Schedule<CapacityRow> expanded = installed_;
  std::ranges::transform(markets_.added.values(), expanded.values().begin(), &Market::total);
  return Fitted(Table(&Holding::average), expanded,
                std::clamp(precision / at_stake / static_cast<double>(firm_.division_name.size()),
                           kFinestAllotment, kCoarsestAllotment));
}

}  // namespace fabplan::benders
