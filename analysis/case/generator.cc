#include "analysis/case/generator.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

#include "analysis/case/generator_draft.h"
#include "common/base/display.h"
#include "common/sheets/limits.h"

namespace fabplan {
namespace {

using generator::Interval;
using generator::NumberedName;
using generator::ToFourPlaces;

constexpr double kShareUncertified = 0.65;  // Of the sparse routes away from home.
constexpr int kFirstYear = 2027;
constexpr double kDemandOverCapacity = 1.1;
constexpr double kUtilizationTarget = 0.9;
constexpr double kIdleCost = 50;
constexpr std::int64_t kMostGeneratedRows = 1'000'000;

// Table 2.
struct CostStructure {
  Interval fixed;  // Of an expansion, and of a certificate.
  Interval outsourcing;
  Interval in_house;  // Of stock, and of reconfiguring either way.
};

constexpr CostStructure kCostStructures[] = {{{30000, 40000}, {400, 500}, {200, 300}},
                                             {{30000, 40000}, {200, 300}, {400, 500}},
                                             {{70000, 80000}, {400, 500}, {200, 300}},
                                             {{70000, 80000}, {200, 300}, {400, 500}}};

// The integral of exp(-z*z/2) from 0 to z, for |z| <= 3, by its series: std::erf's last bits differ
// between C libraries, and the four basic operations' do not.
double NormalIntegral(double z) {
  double sum = 0;
  double term = z;
  for (int n = 0; n < 60; ++n) {
    sum += term / (2 * n + 1);
    term *= -z * z / (2 * (n + 1));
  }
  return sum;
}

// A normal distribution, cut off at three deviations and divided into equal intervals. Each
// scenario scales the whole table by its interval's midpoint.
template <typename I>
std::vector<Scenario<I>> Levels(const char* stem, const Schedule<I>& mean, double cv, int count) {
  std::vector<Scenario<I>> scenarios;
  for (int s = 0; s < count; ++s) {
    const double from = -3 + 6.0 * s / count;
    const double to = -3 + 6.0 * (s + 1) / count;
    const double mass = (NormalIntegral(to) - NormalIntegral(from)) / (2 * NormalIntegral(3));
    const double level = std::max(0.0, 1 + cv * (from + to) / 2);
    scenarios.push_back({NumberedName(stem, s, count), mass, mean});
    for (double& cell : scenarios.back().table.values()) cell = ToFourPlaces(cell * level);
  }
  return scenarios;
}

// Equally likely scenarios, drawn independently. Each scales a row of the mean table by
//
//   1 + cv * (z of the scenario + z of the row) / sqrt(2)
//
// where z, the sum of three uniform draws from -1 to 1, is nearly normal and has a variance of 1.
template <typename I>
std::vector<Scenario<I>> Unrelated(const char* stem, const Schedule<I>& mean, double cv, int count,
                                   Random& random) {
  const auto z = [&random] {
    double sum = 0;
    for (int k = 0; k < 3; ++k) sum += random.Uniform(-1, 1);
    return sum;
  };
  std::vector<Scenario<I>> scenarios;
  for (int s = 0; s < count; ++s) {
    Schedule<I> table = mean;
    const double shared = z();
    for (I i : table.indices()) {
      const double level = std::max(0.0, 1 + cv * (shared + z()) / std::sqrt(2.0));
      for (Period t : table.periods()) table(t, i) = ToFourPlaces(table(t, i) * level);
    }
    scenarios.push_back({NumberedName(stem, s, count), 1.0 / count, table});
  }
  return scenarios;
}

class Generator {
 public:
  explicit Generator(const GeneratorParameters& parameters)
      : parameters_(parameters),
        costs_(kCostStructures[parameters.cost_structure - 1]),
        draft_{parameters, Random(parameters.seed)} {}

  Case Run() && {
    NameFirm();
    DrawRoutes();
    parameters_.quarterly ? generator::DrawQuarterlyEconomy(draft_) : DrawPapersEconomy();
    if (parameters_.projects > 0) GatherProjects();
    if (parameters_.tool_groups > 0) generator::DrawToolGroups(draft_);
    case_.manufacturing.scenarios = DrawScenarios(
        "capacity", draft_.capacity, parameters_.capacity_cv, parameters_.size.capacity_scenarios);
    case_.product.scenarios = DrawScenarios("demand", draft_.demand, parameters_.demand_cv,
                                            parameters_.size.demand_scenarios);
    return std::move(case_);
  }

 private:
  template <typename I>
  std::vector<Scenario<I>> DrawScenarios(const char* stem, const Schedule<I>& mean, double cv,
                                         int count) {
    return parameters_.unrelated ? Unrelated(stem, mean, cv, count, random_)
                                 : Levels(stem, mean, cv, count);
  }

  double Draw(Interval from) { return draft_.Draw(from); }

  Schedule<Technology> DrawCosts(Interval from) {
    Schedule<Technology> costs(firm_.periods(), firm_.technologies());
    for (double& cost : costs.values()) cost = Draw(from);
    return costs;
  }

  void NameFirm() {
    const CaseSize& size = parameters_.size;
    std::vector<std::string> names(size.periods);
    for (int t = 0; t < size.periods; ++t) {
      names[t] = parameters_.quarterly ? absl::StrCat(kFirstYear + t / 4, "Q", 1 + t % 4)
                                       : absl::StrCat(kFirstYear + t);
    }
    firm_.SetPeriods(std::move(names));
    double factor = 1;
    for (Period t : firm_.periods()) {
      if (parameters_.quarterly) firm_.weeks[t] = WeeksIn(TimeUnit::kQuarter);
      firm_.discount_factor[t] = std::max(1e-4, ToFourPlaces(factor));
      factor /= 1 + parameters_.discount;
    }
    for (int i = 0; i < size.technologies; ++i) {
      firm_.technology_name.values().push_back(NumberedName("tech", i, size.technologies));
    }
    for (int j = 0; j < size.facilities; ++j) {
      firm_.facility_name.values().push_back(NumberedName("fab", j, size.facilities));
    }
  }

  // Sparse routes give each technology a certified home, and each facility some technology.
  void DrawRoutes() {
    const int technologies = parameters_.size.technologies;
    const int facilities = parameters_.size.facilities;
    const bool sparse = parameters_.routes > 0;
    for (Technology i : firm_.technologies()) {
      for (Facility j : firm_.facilities()) {
        const bool home = i.value % facilities == j.value || j.value % technologies == i.value;
        if (!sparse || home) {
          firm_.route.values().push_back({i, j});
        } else if (draft_.Happens((parameters_.routes - 1.0) / (facilities - 1))) {
          firm_.route.values().push_back({i, j, 0, !draft_.Happens(kShareUncertified)});
        }
      }
    }
    if (parameters_.quarterly && !sparse) UncertifySome();
  }

  void UncertifySome() {
    for (int left = 2 * parameters_.size.technologies / 5; left > 0;) {
      bool& certified = firm_.route[Route(random_.Below(firm_.routes().size()))].certified;
      if (std::exchange(certified, false)) --left;
    }
  }

  // A facility's offers become the dates of one project.
  void GatherProjects() {
    By<Facility, std::string> project(firm_.facilities());
    for (Facility j : firm_.facilities()) {
      if (draft_.Happens(parameters_.projects)) project[j] = firm_.facility_name[j] + " phase";
    }
    for (ExpansionOption& option : case_.options.expansions)
      option.project = project[option.facility];
  }

  void DrawPapersEconomy() {
    for (RouteTerms& route : firm_.route.values()) route.production_cost = Draw({50, 100});
    firm_.increase_cost = DrawCosts(costs_.in_house);
    firm_.decrease_cost = DrawCosts(costs_.in_house);
    draft_.demand = DrawMeanDemand();
    draft_.capacity = DrawMeanCapacity(draft_.demand);
    DrawExpansions(draft_.capacity);
    DrawManufacturingTerms();
    DrawProductTerms();
    if (parameters_.routes == 0) UncertifySome();
    DrawCertificates();
  }

  Schedule<Technology> DrawMeanDemand() {
    Schedule<Technology> demand(firm_.periods(), firm_.technologies());
    for (Technology i : firm_.technologies()) {
      const double middle = Draw({300, 600});
      const double width = Draw({50, 150});
      for (Period t : firm_.periods())
        demand(t, i) = Draw({middle - width / 2, middle + width / 2});
    }
    return demand;
  }

  Schedule<CapacityRow> DrawMeanCapacity(const Schedule<Technology>& demand) {
    Schedule<CapacityRow> capacity(firm_.periods(), firm_.capacity_rows());
    for (Period t : firm_.periods()) {
      const double total = std::accumulate(demand.In(t).begin(), demand.In(t).end(), 0.0);
      const double middle = total / firm_.facilities().size() / kDemandOverCapacity;
      for (Facility j : firm_.facilities()) capacity(t, j) = Draw({0.7 * middle, 1.3 * middle});
    }
    return capacity;
  }

  void DrawExpansions(const Schedule<CapacityRow>& capacity) {
    for (Facility j : firm_.facilities()) {
      for (Period t : firm_.periods()) {
        const double mean = capacity(t, j);
        // The items of a braced list are evaluated in order, which fixes the order of draws.
        case_.options.expansions.push_back({.facility = j,
                                            .period = t,
                                            .min_size = Draw({0.10 * mean, 0.15 * mean}),
                                            .max_size = Draw({0.30 * mean, 0.50 * mean}),
                                            .fixed_cost = Draw(costs_.fixed),
                                            .unit_cost = Draw({25, 50})});
      }
    }
  }

  void DrawManufacturingTerms() {
    ManufacturingTerms& terms = case_.manufacturing.terms;
    terms = {By<Route>(firm_.routes()), By<Facility>(firm_.facilities(), kUtilizationTarget),
             By<Facility>(firm_.facilities(), kIdleCost)};
    for (double& share : terms.max_share.values()) share = Draw({0.3, 0.7});
  }

  void DrawProductTerms() {
    ProductTerms& terms = case_.product.terms = DefaultTerms<ProductTerms>(firm_);
    terms.inventory_cost = DrawCosts(costs_.in_house);
    terms.outsourcing_cost = DrawCosts(costs_.outsourcing);
  }

  // Customers' preferences sit on these routes, which is what makes a certificate worth buying.
  void DrawCertificates() {
    for (Route r : firm_.UncertifiedRoutes()) {
      case_.options.certifications.push_back({r, Draw(costs_.fixed)});
      case_.product.terms.share[r] = Draw({0.4, 0.8});
      case_.product.terms.violation_cost[r] = Draw({100, 200});
    }
  }

  const GeneratorParameters& parameters_;
  const CostStructure& costs_;
  generator::Draft draft_;
  Random& random_ = draft_.random;
  Case& case_ = draft_.whole;
  Firm& firm_ = case_.firm;
};

}  // namespace

std::string generator::NumberedName(const char* stem, int position, int count) {
  const int digits = static_cast<int>(absl::StrCat(count).size());
  return absl::StrFormat("%s-%0*d", stem, digits, position + 1);
}

std::vector<std::string> ShapeFlags(const GeneratorParameters& parameters) {
  std::vector<std::string> flags;
  if (parameters.unrelated) flags.emplace_back("--unrelated");
  if (parameters.quarterly) flags.emplace_back("--quarterly");
  const std::pair<const char*, double> numbers[] = {{"--discount", parameters.discount},
                                                    {"--projects", parameters.projects},
                                                    {"--routes", parameters.routes},
                                                    {"--tool-groups", parameters.tool_groups}};
  for (const auto& [flag, value] : numbers) {
    if (value != 0) flags.insert(flags.end(), {flag, FormatNumber(value)});
  }
  return flags;
}

absl::StatusOr<CaseSize> NamedSize(const std::string& name) {
  if (name == "small") return CaseSize{12, 3, 3};
  if (name == "large") return CaseSize{18, 3, 5};
  if (name == "industrial") return CaseSize{55, 5, 10};
  return absl::InvalidArgumentError(
      absl::StrCat("there is no size \"", ShowText(name), "\"; choose small, large or industrial"));
}

absl::Status CheckParameters(const GeneratorParameters& parameters) {
  const CaseSize& size = parameters.size;
  const struct {
    const char* what;
    double value;
    double least;
    double most;
  } numbers[] = {{"the number of technologies", 1.0 * size.technologies, 1, 10000},
                 {"the number of facilities", 1.0 * size.facilities, 1, 1000},
                 {"the number of periods", 1.0 * size.periods, 1, 1000},
                 {"the number of capacity scenarios", 1.0 * size.capacity_scenarios, 1, 10000},
                 {"the number of demand scenarios", 1.0 * size.demand_scenarios, 1, 10000},
                 {"the cost structure", 1.0 * parameters.cost_structure, 1, 4},
                 {"the capacity cv", parameters.capacity_cv, 0, 1},
                 {"the demand cv", parameters.demand_cv, 0, 1},
                 {"the discount rate", parameters.discount, 0, 1},
                 {"the share of projects", parameters.projects, 0, 1},
                 {"the number of routes", 1.0 * parameters.routes, 0, 1000},
                 {"the number of tool groups in all",
                  1.0 * parameters.tool_groups * size.facilities, 0, limits::kNames}};
  for (const auto& [what, value, least, most] : numbers) {
    if (value >= least && value <= most) continue;
    return absl::InvalidArgumentError(
        absl::StrCat(what, " is ", value, "; it must be from ", least, " to ", most));
  }
  const std::int64_t rows = std::max(
      std::int64_t{size.periods} *
          std::max({size.technologies * size.facilities, size.technologies * size.demand_scenarios,
                    size.facilities * (1 + parameters.tool_groups) * size.capacity_scenarios}),
      std::int64_t{size.technologies} * size.facilities * parameters.tool_groups);
  if (rows <= kMostGeneratedRows) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat("these counts make a table of ", rows,
                                                 " rows; the limit is ", kMostGeneratedRows));
}

absl::StatusOr<Case> Generate(const GeneratorParameters& parameters) {
  RETURN_IF_ERROR(CheckParameters(parameters));
  return Generator(parameters).Run();
}

}  // namespace fabplan
