#include "agents/knowledge.h"

#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "absl/strings/str_cat.h"

#include "common/numbers_on_wire.h"
#include "proto/disclosure.pb.h"

namespace fabplan {
namespace {

using WireNumbers = google::protobuf::RepeatedField<double>;

// Above anything that a table may hold, even misreported, and far below overflow in a product.
constexpr double kLargestDisclosed = 1e30;

template <typename I>
std::vector<Outlook> OutlooksOf(const std::vector<Scenario<I>>& scenarios) {
  std::vector<Outlook> outlooks;
  for (const Scenario<I>& scenario : scenarios) {
    outlooks.push_back({scenario.probability, scenario.table.values()});
  }
  return outlooks;
}

// Adds the possible outlooks to `tables`, and gives their probabilities.
template <typename I>
std::vector<double> AddPossibleTables(const Knowledge& side, Schedule<I> shape,
                                      std::vector<Schedule<I>>& tables) {
  std::vector<double> probabilities;
  for (const Outlook& outlook : side.outlooks) {
    if (outlook.probability == 0) continue;
    shape.values() = outlook.cells;
    tables.push_back(shape);
    probabilities.push_back(outlook.probability);
  }
  return probabilities;
}

void PutOnWire(const std::vector<double>& values, WireNumbers* wire) {
  wire->Add(values.begin(), values.end());
}

// Copies numbers off the wire, and keeps the first fault.
class DisclosureReader {
 public:
  template <typename Shape>
  Shape Take(const char* what, const WireNumbers& wire, Shape shape, double most) {
    Check(what, wire, shape.values().size(), most);
    if (status_.ok()) shape.values().assign(wire.begin(), wire.end());
    return shape;
  }

  template <typename Numbers>
  void Check(const char* what, const Numbers& numbers, size_t count, double most) {
    status_.Update(CheckNumbers(what, numbers, count, 0, most));
  }

  void Refuse(const std::string& cause) { status_.Update(absl::FailedPreconditionError(cause)); }
  const absl::Status& status() const { return status_; }

 private:
  absl::Status status_;
};

template <typename I>
std::vector<Outlook> TakeOutlooks(const proto::Disclosure& disclosure, const Schedule<I>& shape,
                                  DisclosureReader& reader) {
  std::vector<Outlook> outlooks;
  double total = 0;
  for (const proto::Disclosure::Table& table : disclosure.tables()) {
    if (!reader.status().ok()) return {};
    reader.Check("a probability", std::array{table.probability()}, 1, 1 + 1e-9);
    outlooks.push_back({table.probability(),
                        reader.Take("a table", table.cells(), shape, kLargestDisclosed).values()});
    total += table.probability();
  }
  if (!(std::abs(total - 1) <= 1e-9)) {
    reader.Refuse(absl::StrCat("the probabilities of its tables add up to ", total, ", not 1"));
  }
  return outlooks;
}

}  // namespace

double Outlook::Total() const { return std::accumulate(cells.begin(), cells.end(), 0.0); }

Knowledge Knowledge::With(std::vector<Outlook> tables) const {
  return {manufacturing, product, std::move(tables), deviation};
}

Knowledge KnowledgeOf(const ManufacturingData& data) {
  return {data.terms, std::nullopt, OutlooksOf(data.scenarios), std::nullopt};
}

Knowledge KnowledgeOf(const ProductData& data) {
  return {std::nullopt, data.terms, OutlooksOf(data.scenarios), std::nullopt};
}

Outlook Mean(const std::vector<Outlook>& outlooks) {
  Outlook mean{0, std::vector<double>(outlooks.front().cells.size())};
  for (const Outlook& outlook : outlooks) mean.probability += outlook.probability;
  if (mean.probability == 0) return mean;
  for (const Outlook& outlook : outlooks) {
    const double weight = outlook.probability / mean.probability;
    for (size_t c = 0; c < mean.cells.size(); ++c) mean.cells[c] += weight * outlook.cells[c];
  }
  return mean;
}

View PairUp(const Firm& firm, const Knowledge& own, const Knowledge& other, double weight) {
  View view;
  view.deviation = other.deviation;
  std::vector<double> capacity_odds = {1};
  std::vector<double> demand_odds = {1};
  for (const Knowledge* side : {&own, &other}) {
    if (side->manufacturing) {
      view.manufacturing = side->manufacturing;
      capacity_odds =
          AddPossibleTables(*side, {firm.periods(), firm.facilities()}, view.capacities);
    }
    if (side->product) {
      view.product = side->product;
      demand_odds = AddPossibleTables(*side, {firm.periods(), firm.technologies()}, view.demands);
    }
  }
  for (int c = 0; c < std::ssize(capacity_odds); ++c) {
    for (int d = 0; d < std::ssize(demand_odds); ++d) {
      const double pair_weight = weight * capacity_odds[c] * demand_odds[d];
      if (pair_weight > 0) view.situations.push_back({pair_weight, c, d});
    }
  }
  return view;
}

proto::Disclosure ToDisclosure(const Knowledge& knowledge) {
  proto::Disclosure disclosure;
  if (const auto& terms = knowledge.manufacturing) {
    proto::Disclosure::ManufacturingTerms& wire = *disclosure.mutable_manufacturing();
    PutOnWire(terms->max_share.values(), wire.mutable_max_share());
    PutOnWire(terms->target.values(), wire.mutable_target());
    PutOnWire(terms->idle_cost.values(), wire.mutable_idle_cost());
  }
  if (const auto& terms = knowledge.product) {
    proto::Disclosure::ProductTerms& wire = *disclosure.mutable_product();
    PutOnWire(terms->inventory_cost.values(), wire.mutable_inventory_cost());
    PutOnWire(terms->outsourcing_cost.values(), wire.mutable_outsourcing_cost());
    PutOnWire(terms->share.values(), wire.mutable_share());
    PutOnWire(terms->violation_cost.values(), wire.mutable_violation_cost());
  }
  for (const Outlook& outlook : knowledge.outlooks) {
    if (outlook.probability == 0) continue;
    proto::Disclosure::Table& table = *disclosure.add_tables();
    table.set_probability(outlook.probability);
    PutOnWire(outlook.cells, table.mutable_cells());
  }
  if (const auto& deviation = knowledge.deviation) {
    proto::Disclosure::Deviation& wire = *disclosure.mutable_deviation();
    PutOnWire(deviation->base.values(), wire.mutable_base());
    PutOnWire(deviation->above.values(), wire.mutable_above());
    PutOnWire(deviation->below.values(), wire.mutable_below());
  }
  return disclosure;
}

absl::StatusOr<Knowledge> FromDisclosure(const Firm& firm, const proto::Disclosure& disclosure) {
  DisclosureReader reader;
  Knowledge knowledge;
  const By<Route> by_route(firm.routes());
  if (disclosure.has_manufacturing()) {
    const proto::Disclosure::ManufacturingTerms& wire = disclosure.manufacturing();
    const By<Facility> by_facility(firm.facilities());
    knowledge.manufacturing = {
        reader.Take("max_share", wire.max_share(), by_route, 1),
        reader.Take("target", wire.target(), by_facility, 1),
        reader.Take("idle_cost", wire.idle_cost(), by_facility, kLargestDisclosed)};
    knowledge.outlooks =
        TakeOutlooks(disclosure, Schedule<Facility>(firm.periods(), firm.facilities()), reader);
  } else if (disclosure.has_product()) {
    const proto::Disclosure::ProductTerms& wire = disclosure.product();
    const Schedule<Technology> table(firm.periods(), firm.technologies());
    knowledge.product = {
        reader.Take("inventory_cost", wire.inventory_cost(), table, kLargestDisclosed),
        reader.Take("outsourcing_cost", wire.outsourcing_cost(), table, kLargestDisclosed),
        reader.Take("share", wire.share(), by_route, 1),
        reader.Take("violation_cost", wire.violation_cost(), by_route, kLargestDisclosed)};
    knowledge.outlooks = TakeOutlooks(disclosure, table, reader);
  } else if (disclosure.tables_size() > 0 || disclosure.complete()) {
    reader.Refuse("it lacks the costs and rules that go with tables");
  }
  if (disclosure.has_deviation()) {
    const proto::Disclosure::Deviation& wire = disclosure.deviation();
    const Schedule<Route> table(firm.periods(), firm.routes());
    knowledge.deviation = {reader.Take("the base", wire.base(), table, kLargestDisclosed),
                           reader.Take("the price above", wire.above(), table, kLargestDisclosed),
                           reader.Take("the price below", wire.below(), table, kLargestDisclosed)};
    if (disclosure.complete()) reader.Refuse("it is marked complete, yet has prices for a base");
  }
  RETURN_IF_ERROR(reader.status());
  return knowledge;
}

}  // namespace fabplan
