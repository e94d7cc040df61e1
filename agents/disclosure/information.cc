#include "agents/disclosure/information.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

#include "absl/strings/str_cat.h"

#include "agents/model/joint_scenarios.h"
#include "common/model/residue.h"
#include "common/protocol/fields_on_wire.h"
#include "common/protocol/numbers_on_wire.h"
#include "proto/disclosure.pb.h"

namespace fabplan {
namespace {

void DropResidues(std::vector<double>& amounts) {
  std::ranges::transform(amounts, amounts.begin(), UnlessResidue);
}

template <typename Terms>
Terms WithoutResidues(Terms terms) {
  ForEachField<Terms>([&](const auto& field) {
    if (field.kind != Quantity::kCost) DropResidues((terms.*field.member).values());
  });
  return terms;
}

// A scenario of probability 0 is left out, so that it counts for nothing under any policy.
template <typename I>
std::vector<FlatScenario> Flatten(const std::vector<Scenario<I>>& scenarios) {
  std::vector<FlatScenario> flat;
  for (const Scenario<I>& scenario : scenarios) {
    if (scenario.probability == 0) continue;
    flat.push_back({scenario.probability, scenario.table.values()});
    DropResidues(flat.back().cells);
  }
  return flat;
}

// Adds the possible scenarios to `tables`, and gives their probabilities.
template <typename I>
std::vector<double> AddPossibleTables(const Information& side, Schedule<I> shape,
                                      std::vector<Schedule<I>>& tables) {
  std::vector<double> probabilities;
  for (const FlatScenario& scenario : side.scenarios) {
    if (scenario.probability == 0) continue;
    shape.values() = scenario.cells;
    tables.push_back(shape);
    probabilities.push_back(scenario.probability);
  }
  return probabilities;
}

absl::StatusOr<std::vector<FlatScenario>> TakeScenarios(const proto::Disclosure& disclosure,
                                                        size_t cells) {
  std::vector<FlatScenario> scenarios;
  double total = 0;
  for (const proto::Disclosure::Table& table : disclosure.tables()) {
    RETURN_IF_ERROR(CheckNumbers("a probability", std::array{table.probability()}, 1, 0, 1 + 1e-9));
    RETURN_IF_ERROR(CheckNumbers("a table", table.cells(), cells, 0, kLargestDatum));
    scenarios.push_back({table.probability(), {table.cells().begin(), table.cells().end()}});
    total += table.probability();
  }
  if (std::abs(total - 1) <= 1e-9) return scenarios;
  return absl::FailedPreconditionError(
      absl::StrCat("the probabilities of its tables add up to ", total, ", not 1"));
}

absl::StatusOr<ProductTerms> TakeProductTerms(const Firm& firm,
                                              const proto::Disclosure::ProductTerms& wire) {
  auto terms = DefaultTerms<ProductTerms>(firm);
  RETURN_IF_ERROR(TakeFields(wire, terms));
  if (std::ranges::equal(terms.outsourcing_minimum.values(), terms.outsourcing_limit.values(),
                         std::less_equal())) {
    return terms;
  }
  return absl::FailedPreconditionError("an outsourcing_minimum is above its outsourcing_limit");
}

absl::StatusOr<DeviationPrices> TakeDeviation(const Firm& firm,
                                              const proto::Disclosure::Deviation& wire) {
  const Schedule<Route> shape(firm.periods(), firm.routes());
  DeviationPrices prices{shape, shape, shape};
  RETURN_IF_ERROR(TakeFromWire("the base", wire.base(), prices.base, 0, kLargestDatum));
  RETURN_IF_ERROR(TakeFromWire("the price above", wire.above(), prices.above, 0, kLargestDatum));
  RETURN_IF_ERROR(TakeFromWire("the price below", wire.below(), prices.below, 0, kLargestDatum));
  return prices;
}

}  // namespace

double FlatScenario::Total() const { return std::accumulate(cells.begin(), cells.end(), 0.0); }

Information Information::With(std::vector<FlatScenario> tables) const {
  return {manufacturing, product, std::move(tables), deviation};
}

Information InformationOf(const ManufacturingData& data) {
  return {WithoutResidues(data.terms), std::nullopt, Flatten(data.scenarios), std::nullopt};
}

Information InformationOf(const ProductData& data) {
  return {std::nullopt, WithoutResidues(data.terms), Flatten(data.scenarios), std::nullopt};
}

FlatScenario Mean(const std::vector<FlatScenario>& scenarios) {
  FlatScenario mean{0, std::vector<double>(scenarios.front().cells.size())};
  for (const FlatScenario& scenario : scenarios) mean.probability += scenario.probability;
  if (mean.probability == 0) return mean;
  for (const FlatScenario& scenario : scenarios) {
    const double weight = scenario.probability / mean.probability;
    for (size_t c = 0; c < mean.cells.size(); ++c) mean.cells[c] += weight * scenario.cells[c];
  }
  return mean;
}

View PairUp(const Firm& firm, const Information& own, const Information& other, double weight) {
  View view;
  view.deviation = other.deviation;
  std::vector<double> capacity_odds = {1};
  std::vector<double> demand_odds = {1};
  for (const Information* side : {&own, &other}) {
    if (side->manufacturing) {
      view.manufacturing = side->manufacturing;
      capacity_odds =
          AddPossibleTables(*side, {firm.periods(), firm.capacity_rows()}, view.capacities);
    }
    if (side->product) {
      view.product = side->product;
      demand_odds = AddPossibleTables(*side, {firm.periods(), firm.technologies()}, view.demands);
    }
  }
  view.joint_scenarios = EveryPair(capacity_odds, demand_odds, weight);
  return view;
}

proto::Disclosure ToDisclosure(const Information& information) {
  proto::Disclosure disclosure;
  if (information.manufacturing) {
    PutFields(*information.manufacturing, *disclosure.mutable_manufacturing());
  }
  if (information.product) PutFields(*information.product, *disclosure.mutable_product());
  for (const FlatScenario& scenario : information.scenarios) {
    if (scenario.probability == 0) continue;
    proto::Disclosure::Table& table = *disclosure.add_tables();
    table.set_probability(scenario.probability);
    table.mutable_cells()->Assign(scenario.cells.begin(), scenario.cells.end());
  }
  if (const auto& deviation = information.deviation) {
    proto::Disclosure::Deviation& wire = *disclosure.mutable_deviation();
    PutOnWire(deviation->base, wire.mutable_base());
    PutOnWire(deviation->above, wire.mutable_above());
    PutOnWire(deviation->below, wire.mutable_below());
  }
  return disclosure;
}

absl::StatusOr<Information> FromDisclosure(const Firm& firm, const proto::Disclosure& disclosure) {
  Information information;
  const size_t periods = firm.periods().size();
  if (disclosure.has_manufacturing()) {
    information.manufacturing = DefaultTerms<ManufacturingTerms>(firm);
    RETURN_IF_ERROR(TakeFields(disclosure.manufacturing(), *information.manufacturing));
    ASSIGN_OR_RETURN(information.scenarios,
                     TakeScenarios(disclosure, periods * firm.capacity_rows().size()));
  } else if (disclosure.has_product()) {
    ASSIGN_OR_RETURN(information.product, TakeProductTerms(firm, disclosure.product()));
    ASSIGN_OR_RETURN(information.scenarios,
                     TakeScenarios(disclosure, periods * firm.technologies().size()));
  } else if (disclosure.tables_size() > 0 || disclosure.complete()) {
    return absl::FailedPreconditionError("it lacks the costs and rules that go with tables");
  }
  if (disclosure.has_deviation()) {
    ASSIGN_OR_RETURN(information.deviation, TakeDeviation(firm, disclosure.deviation()));
    if (disclosure.complete()) {
      return absl::FailedPreconditionError("it is marked complete, yet has prices for a base");
    }
  }
  return information;
}

}  // namespace fabplan
