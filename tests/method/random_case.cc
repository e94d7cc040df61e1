#include "tests/method/random_case.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <numeric>

#include "absl/strings/str_cat.h"

namespace fabplan::test {
namespace {

// Sometimes exactly 0, and often a round number, so that ties occur.
double Amount(Random& random, double most) {
  const int kind = random.Below(10);
  if (kind == 0) return 0;
  return kind < 4 ? most * (1 + random.Below(4)) / 4 : random.Uniform(0, most);
}

template <typename I>
Schedule<I> Amounts(const Firm& firm, Range<I> indices, double most, Random& random) {
  Schedule<I> table(firm.periods(), indices);
  for (double& value : table.values()) value = Amount(random, most);
  return table;
}

template <typename I>
By<I> Amounts(Range<I> indices, double most, Random& random) {
  By<I> values(indices);
  for (double& value : values.values()) value = Amount(random, most);
  return values;
}

template <typename I>
std::vector<Scenario<I>> Scenarios(const Firm& firm, Range<I> indices, double most,
                                   int most_scenarios, Random& random) {
  std::vector<Scenario<I>> scenarios;
  double total = 0;
  for (int k = random.Below(most_scenarios); k >= 0; --k) {
    scenarios.push_back({absl::StrCat("s", scenarios.size()), random.Uniform(0.01, 1),
                         Amounts(firm, indices, most, random)});
    total += scenarios.back().probability;
  }
  for (Scenario<I>& scenario : scenarios) scenario.probability /= total;
  return scenarios;
}

Firm RandomFirm(bool tiny, Random& random) {
  const auto name = [&](std::vector<std::string>& names, int most) {
    for (int k = random.Below(most); k >= 0; --k) names.push_back(absl::StrCat("n", names.size()));
  };
  Firm firm;
  std::vector<std::string> periods;
  name(periods, tiny ? 2 : 4);
  firm.SetPeriods(periods);
  name(firm.technology_name.values(), tiny ? 3 : 5);
  name(firm.facility_name.values(), tiny ? 2 : 3);
  for (Technology i : firm.technologies()) {
    for (Facility j : firm.facilities()) {
      if (i.value > 0 && random.Below(4) == 0) continue;
      firm.route.values().push_back({i, j, Amount(random, 100), random.Below(3) > 0});
    }
  }
  firm.increase_cost = Amounts(firm, firm.technologies(), 400, random);
  firm.decrease_cost = Amounts(firm, firm.technologies(), 300, random);
  return firm;
}

Options RandomOptions(const Firm& firm, Random& random) {
  Options options;
  for (Facility j : firm.facilities()) {
    for (Period t : firm.periods()) {
      if (random.Below(3) == 0) continue;
      const double least = Amount(random, 200);
      options.expansions.push_back(
          {j, t, least, least + Amount(random, 400), Amount(random, 30000), Amount(random, 50)});
    }
  }
  for (Route r : firm.UncertifiedRoutes()) {
    if (random.Below(5) > 0) options.certifications.push_back({r, Amount(random, 40000)});
  }
  return options;
}

template <typename I>
std::optional<I> OneOrAll(I one, Random& random) {
  return random.Below(4) == 0 ? std::nullopt : std::optional(one);
}

void DrawFoundryTerms(const Firm& firm, ProductTerms& terms, Random& random) {
  for (Technology i : firm.technologies()) {
    // Sometimes more than a scenario's whole demand.
    if (random.Below(2) == 0) terms.opening_stock[i] = Amount(random, 600 * firm.weeks[Period(0)]);
    for (Period t : firm.periods()) {
      if (random.Below(3) == 0) terms.outsourcing_minimum(t, i) = Amount(random, 200);
      if (random.Below(2) == 0) continue;
      terms.outsourcing_limit(t, i) = terms.outsourcing_minimum(t, i) + Amount(random, 200);
      terms.shortage_cost(t, i) = Amount(random, 2000);
    }
  }
}

void DrawUnits(Case& whole, Random& random) {
  Firm& firm = whole.firm;
  const bool discounted = random.Below(4) > 0;
  const bool even = random.Below(2) == 0;
  for (Period t : firm.periods()) {
    firm.weeks[t] = even ? 13 : std::array{0.5, 4.0, 13.0, 52.0}[random.Below(4)];
    if (discounted) firm.discount_factor[t] = random.Uniform(0.5, 1.1);
  }
  for (RouteTerms& route : firm.route.values()) {
    if (random.Below(3) > 0) route.yield = random.Uniform(0.4, 1);
    if (random.Below(3) > 0) route.capacity_use = random.Uniform(0.4, 2.5);
  }
  // Investments keep pace with the longer periods, so that they stay close calls.
  for (ExpansionOption& option : whole.options.expansions) {
    option.project = std::array{"", "a", "b"}[random.Below(3)];
    option.fixed_cost *= 5;
    option.unit_cost *= 10;
  }
  for (CertificationOption& option : whole.options.certifications) option.cost *= 10;
  DrawFoundryTerms(firm, whole.product.terms, random);
}

// A project requires only one before it in the alphabet, so there is no cycle.
void DrawTiming(const Firm& firm, Options& options, Random& random) {
  double years = 0;
  for (Period t : firm.periods()) years += firm.weeks[t] / 52;
  std::vector<ExpansionOption>& offers = options.expansions;
  for (ExpansionOption option : std::vector(offers)) {
    if (random.Below(3) > 0) continue;
    option.project = std::array{"c", "d"}[random.Below(2)];
    option.fixed_cost = Amount(random, option.fixed_cost);
    offers.push_back(option);
  }
  for (ExpansionOption& option : offers) {
    if (option.project.empty()) option.project = std::array{"", "a", "b"}[random.Below(3)];
  }
  std::ranges::sort(offers, {}, &ExpansionOption::key);
  for (ExpansionOption& option : offers) {
    option.lead_periods = random.Below(2) * random.Below(3);
    option.ramp_periods = 1 + random.Below(3);
    if (random.Below(2) == 0) option.life_years = years * random.Uniform(0.3, 6);
    const std::string& other = offers[random.Below(static_cast<int>(offers.size()))].project;
    if (option.project.empty() || other < option.project) option.required_project = other;
  }
  for (CertificationOption& option : options.certifications) option.lead_periods = random.Below(3);
}

void DrawFacts(Case& whole, Random& random) {
  Firm& firm = whole.firm;
  firm.amounts_per = kTimeUnits[random.Below(kTimeUnits.size())];
  firm.currency = std::array{"", "USD", "€"}[random.Below(3)];
  // Mostly the periods grow with the unit, so that investments stay close calls.
  if (random.Below(4) > 0) {
    for (double& weeks : firm.weeks.values()) weeks *= WeeksIn(firm.amounts_per);
  }
  for (RouteTerms& route : firm.route.values()) {
    if (random.Below(2) == 0) route.yields = By<Period>(firm.periods());
    for (double& yield : route.yields.values()) yield = random.Uniform(0.3, 1);
    if (random.Below(2) == 0) route.production_costs = By<Period>(firm.periods());
    for (double& cost : route.production_costs.values()) cost = random.Uniform(0, 150);
  }
  // On either side of the foundry's price, with a limit and without.
  for (double& price : whole.product.terms.price.values())
    price = random.Below(3) > 0 ? Amount(random, 1200) : 0;
}

// A few small offers, so that the reference model's search stays short.
void DrawToolOffers(const Firm& firm, const Draws& draws, Options& options, Random& random) {
  for (ToolGroup g : firm.tool_groups()) {
    for (Period t : firm.periods()) {
      if (random.Below(2) == 0) continue;
      options.tools.push_back({g, t, Amount(random, 200), Amount(random, 20000) * firm.Length(t),
                               1.0 * random.Below(4)});
      if (!draws.timing) continue;
      ToolOption& option = options.tools.back();
      option.lead_periods = random.Below(2) * random.Below(3);
      option.ramp_periods = 1 + random.Below(2);
      if (random.Below(2) == 0) option.life_years = firm.weeks[t] / 52 * random.Uniform(1, 12);
    }
  }
}

// Facilities share the names of their groups, and some have none.
void DrawTools(Case& whole, const Draws& draws, Random& random) {
  Firm& firm = whole.firm;
  for (Facility j : firm.facilities()) {
    const int groups = j.value == 0 ? 1 + random.Below(2) : random.Below(3);
    for (int g = 0; g < groups; ++g) firm.tool_group.values().push_back({j, absl::StrCat("g", g)});
  }
  By<ToolUse>& hours = whole.manufacturing.terms.hours = By<ToolUse>(IndicesOf<ToolUse>(firm));
  for (double& each : hours.values()) each = random.Below(4) > 0 ? Amount(random, 2) : 0;
  for (Scenario<CapacityRow>& scenario : whole.manufacturing.scenarios) {
    Schedule<CapacityRow> table = Amounts(firm, firm.capacity_rows(), 500, random);
    for (Period t : firm.periods()) std::ranges::copy(scenario.table.In(t), table.In(t).begin());
    scenario.table = table;
  }
  DrawToolOffers(firm, draws, whole.options, random);
}

Rule RandomToolRule(const Firm& firm, Random& random) {
  const auto& [j, name] = firm.tool_group[ToolGroup(random.Below(firm.tool_groups().size()))];
  Rule rule;
  rule.kind = std::array{Rule::Kind::kForceTools, Rule::Kind::kForbidTools,
                         Rule::Kind::kMaxTools}[random.Below(3)];
  rule.facility = OneOrAll(j, random);
  rule.tool_group = OneOrAll(name, random);
  if (random.Below(3) == 0) rule.period = Period(random.Below(firm.periods().size()));
  if (rule.kind != Rule::Kind::kForbidTools) rule.value = 1 + random.Below(2);
  rule.place = "rules.csv:9";
  return rule;
}

// The numbers of one column, and whether a planner might make them huge.
struct Cells {
  std::vector<double*> numbers;
  bool may_be_huge = true;
};

std::vector<Cells> ColumnsToSpoil(Case& whole) {
  std::vector<Cells> columns;
  const auto add = [&](auto& table, bool may_be_huge) {
    Cells& cells = columns.emplace_back(Cells{{}, may_be_huge});
    for (double& number : table.values()) cells.numbers.push_back(&number);
  };
  const auto add_member = [&](auto& rows, auto member, bool may_be_huge) {
    Cells& cells = columns.emplace_back(Cells{{}, may_be_huge});
    for (auto& row : rows) cells.numbers.push_back(&(row.*member));
  };
  ProductTerms& product = whole.product.terms;
  for (auto* costs : {&whole.firm.increase_cost, &whole.firm.decrease_cost, &product.inventory_cost,
                      &product.outsourcing_cost}) {
    add(*costs, true);
  }
  add(product.violation_cost, true);
  add(product.share, false);
  add(whole.product.scenarios[0].table, false);
  add(whole.manufacturing.scenarios[0].table, false);
  add(whole.manufacturing.terms.max_share, false);
  add(whole.manufacturing.terms.target, false);
  add(whole.manufacturing.terms.idle_cost, true);
  add_member(whole.firm.route.values(), &RouteTerms::production_cost, true);
  add_member(whole.options.certifications, &CertificationOption::cost, true);
  add_member(whole.options.expansions, &ExpansionOption::min_size, false);
  for (const auto member : {&ExpansionOption::max_size, &ExpansionOption::max_size,
                            &ExpansionOption::fixed_cost, &ExpansionOption::unit_cost}) {
    add_member(whole.options.expansions, member, true);
  }
  return columns;
}

// Spoils one cell, or all, in each of up to three columns.
void DrawHardNumbers(Case& whole, Random& random) {
  const std::vector<Cells> columns = ColumnsToSpoil(whole);
  for (int k = random.Below(3); k >= 0; --k) {
    const auto& [numbers, may_be_huge] = columns[random.Below(static_cast<int>(columns.size()))];
    if (numbers.empty()) continue;
    const bool huge = may_be_huge && random.Below(3) > 0;
    const double value =
        (huge ? std::array{1e9, 1e12, 1e15} : std::array{1e-12, 5.55e-17, 1e-300})[random.Below(3)];
    if (random.Below(2) == 0) {
      *numbers[random.Below(static_cast<int>(numbers.size()))] = value;
    } else {
      for (double* number : numbers) *number = value;
    }
  }
  // GLPK's exact method rounds its input, and then finds no use for stock that equals all demand.
  std::ranges::fill(whole.product.terms.opening_stock.values(), 0);
  for (ExpansionOption& option : whole.options.expansions) {
    option.min_size = std::min(option.min_size, option.max_size);
  }
}

}  // namespace

Case RandomCase(Random& random, const Draws& draws) {
  Case whole;
  const Firm& firm = whole.firm = RandomFirm(draws.hard_numbers, random);
  const int most_scenarios = draws.hard_numbers ? 2 : 4;
  whole.options = RandomOptions(firm, random);
  ManufacturingTerms& terms = whole.manufacturing.terms;
  terms = {Amounts(firm.routes(), 0.8, random), Amounts(firm.facilities(), 1, random),
           Amounts(firm.facilities(), 100, random)};
  for (double& share : terms.max_share.values()) share = 1 - share;
  whole.manufacturing.scenarios =
      Scenarios(firm, firm.capacity_rows(), 800, most_scenarios, random);
  ProductTerms& product = whole.product.terms = DefaultTerms<ProductTerms>(firm);
  product.inventory_cost =
      Amounts(firm, firm.technologies(), random.Below(2) == 0 ? 40 : 400, random);
  product.outsourcing_cost = Amounts(firm, firm.technologies(), 900, random);
  product.share = Amounts(firm.routes(), 0.8, random);
  product.violation_cost = Amounts(firm.routes(), 200, random);
  for (double& share : whole.product.terms.share.values()) share *= random.Below(2);
  whole.product.scenarios = Scenarios(firm, firm.technologies(), 600, most_scenarios, random);
  if (draws.units) DrawUnits(whole, random);
  if (draws.hard_numbers) DrawHardNumbers(whole, random);
  if (draws.facts) DrawFacts(whole, random);
  if (draws.timing) DrawTiming(firm, whole.options, random);
  if (draws.tools) DrawTools(whole, draws, random);
  return whole;
}

std::vector<Rule> RandomRules(const Case& whole, Random& random) {
  const Firm& firm = whole.firm;
  std::vector<Rule> rules(1 + random.Below(4));
  int line = 1;
  for (Rule& rule : rules) {
    const RouteTerms& route = firm.route[Route(random.Below(firm.routes().size()))];
    const Period t(random.Below(firm.periods().size()));
    rule.kind = static_cast<Rule::Kind>(random.Below(8));
    rule.place = absl::StrCat("rules.csv:", ++line);
    rule.period = rule.kind == Rule::Kind::kEarliestCertification ? t : OneOrAll(t, random);
    rule.value = Amount(random, rule.kind == Rule::Kind::kMaxCapital ? 60000 : 300);
    if (rule.kind == Rule::Kind::kMaxCapital) continue;
    rule.facility = OneOrAll(route.facility, random);
    if (rule.kind > Rule::Kind::kForbidExpansion)
      rule.technology = OneOrAll(route.technology, random);
    // Only DrawTiming offers this one.
    if (rule.kind <= Rule::Kind::kForbidExpansion &&
        std::ranges::count(whole.options.expansions, "c", &ExpansionOption::project) > 0) {
      rule.project = "c";
    }
  }
  if (firm.has_tools()) rules.push_back(RandomToolRule(firm, random));
  return rules;
}

std::vector<std::uint64_t> Seeds(int usual) {
  const char* asked = std::getenv("FABPLAN_SEEDS");
  std::vector<std::uint64_t> seeds(asked == nullptr ? usual : std::atoi(asked));
  std::iota(seeds.begin(), seeds.end(), 1);
  return seeds;
}

}  // namespace fabplan::test
