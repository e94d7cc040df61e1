#include "analysis/case/case_warnings.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <map>
#include <numeric>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "analysis/case/period_warnings.h"
#include "common/base/display.h"
#include "common/model/divisions.h"
#include "common/model/party.h"
#include "common/sheets/cells/numbers.h"
#include "common/sheets/cells/text.h"
#include "common/sheets/names.h"
#include "common/sheets/source.h"
#include "common/tables/firm_tables.h"

namespace fabplan {
namespace {

// Ratios past these point to a wrong unit or a lost decimal mark.
constexpr double kOutlierRatio = 100;
constexpr double kImbalanceRatio = 10;

template <typename I>
By<I> MeanTotals(const std::vector<Scenario<I>>& scenarios) {
  By<I> totals(scenarios.front().table.indices());
  for (const Scenario<I>& scenario : scenarios) {
    for (Period t : scenario.table.periods()) {
      for (I i : totals.indices()) totals[i] += scenario.probability * scenario.table(t, i);
    }
  }
  return totals;
}

class MistakeFinder {
 public:
  MistakeFinder(const CaseParts& parts, TableSource& source)
      : parts_(parts), firm_(parts.tables.firm), source_(source), usable_(firm_.routes(), 1) {}

  std::vector<std::string> Find() {
    CheckPeriods();
    CheckLookalikes(kFirmFolder, "routes", firm_.technology_name.values());
    CheckLookalikes(kFirmFolder, "routes", firm_.facility_name.values());
    if (parts_.Has(kHeadquarters)) {
      CheckProjects();
      CheckOpenings();
      CheckToolOpenings();
      CheckCertifications();
    }
    if (parts_.Has(kManufacturing)) {
      CheckScenarios(parts_.tables.manufacturing.scenarios, kManufacturing, "capacity",
                     firm_.CapacityRowNames());
    }
    if (parts_.Has(kManufacturing)) CheckToolUse();
    if (parts_.Has(kProduct)) {
      CheckScenarios(parts_.tables.product.scenarios, product_.c_str(), "demand",
                     firm_.technology_name);
      CheckDemand();
      CheckPreferences();
    }
    if (parts_.Has(kManufacturing) && parts_.Has(kProduct)) CheckBalance();
    return std::move(warnings_);
  }

 private:
  template <typename... Words>
  void Warn(const char* folder, const char* table, const Words&... words) {
    warnings_.push_back(ShowText(absl::StrCat(source_.Label(folder, table), ": ", words...)));
  }

  std::string RouteName(Route r) const {
    return absl::StrCat(Quoted(firm_.technology_name[firm_.route[r].technology]), " at ",
                        Quoted(firm_.facility_name[firm_.route[r].facility]));
  }

  void CheckPeriods() {
    const std::vector<std::string>& names = firm_.period_name.values();
    if (const auto warning = WarnOfPeriodOrder(names)) Warn(kFirmFolder, "periods", *warning);
    // With amounts in another unit, reading has warned of any period without weeks.
    if (const auto warning = WarnOfPeriodLength(PeriodsWithoutWeeks(source_));
        warning && firm_.amounts_per == TimeUnit::kWeek) {
      Warn(kFirmFolder, "periods", *warning);
    }
    if (const auto warning = WarnOfContradictedWeeks(names, firm_.weeks.values())) {
      Warn(kFirmFolder, "periods", *warning);
    }
    if (const double factor = firm_.discount_factor[Period(0)]; factor < 0.5 || factor > 2) {
      Warn(kFirmFolder, "periods", "the first discount_factor is ", FormatNumber(factor),
           "; it is not a rate, but what money of the period is worth today, such as 0.95");
    }
  }

  void CheckLookalikes(const char* folder, const char* table,
                       const std::vector<std::string>& names) {
    std::map<std::string, std::string> by_key;
    for (const std::string& name : names) {
      const auto [first, is_new] = by_key.emplace(LooseKey(name), name);
      if (is_new) continue;
      Warn(folder, table, Quoted(first->second), " and ", Quoted(name),
           " differ only in case or punctuation, and count as two");
    }
  }

  void CheckProjects() {
    std::map<std::string, int> rows;
    for (const ExpansionOption& option : parts_.tables.options.expansions) ++rows[option.project];
    rows.erase("");
    std::vector<std::string> names;
    for (const auto& [name, count] : rows) {
      names.push_back(name);
      const std::string key = LooseKey(name);
      if (count == 1 || (name != "-" && key != "none" && key != "na" && key != "no")) continue;
      Warn(kHeadquarters, "expansions", "project ", Quoted(name),
           " is a name, so at most one of its ", count,
           " rows is built; leave the cell empty for no project");
    }
    CheckLookalikes(kHeadquarters, "expansions", names);
  }

  // One warning serves all the rows of a project.
  void CheckOpenings() {
    const Options& options = parts_.tables.options;
    std::map<std::pair<Facility, std::string>, std::vector<std::string>> too_late;
    for (const ExpansionOption& option : options.expansions) {
      if (option.timing().OpensWithin(firm_)) continue;
      too_late[{option.facility, option.project}].push_back(
          Quoted(firm_.period_name[option.period]));
    }
    for (const auto& [offer, periods] : too_late) {
      const auto& [j, project] = offer;
      Warn(kHeadquarters, "expansions",
           project.empty() ? "the expansion" : "project " + Quoted(project), " at ",
           Quoted(firm_.facility_name[j]), " cannot open within the horizon if it is ordered in ",
           absl::StrJoin(periods, " or "), ", because of its lead_periods");
    }
    for (const CertificationOption& option : options.certifications) {
      if (option.Order(Period(0)).timing().OpensWithin(firm_)) continue;
      Warn(kHeadquarters, "certifications", RouteName(option.route),
           " cannot open within the horizon, because of its lead_periods");
    }
  }

  void CheckToolOpenings() {
    const std::vector<ToolOption>& offers = parts_.tables.options.tools;
    const auto too_late = [this](const ToolOption& o) { return !o.timing().OpensWithin(firm_); };
    const auto first = std::ranges::find_if(offers, too_late);
    if (first == offers.end()) return;
    Warn(kHeadquarters, "tools", "some offers cannot open within the horizon (",
         std::ranges::count_if(offers, too_late), " in all), such as that for ",
         Quoted(firm_.NameOfRow(firm_.RowOf(first->group))), " in ",
         Quoted(firm_.period_name[first->period]));
  }

  void CheckCertifications() {
    for (Route r : firm_.UncertifiedRoutes()) usable_[r] = 0;
    for (const CertificationOption& option : parts_.tables.options.certifications)
      usable_[option.route] = 1;
    for (Route r : firm_.routes()) {
      if (usable_[r] == 0)
        Warn(kHeadquarters, "certifications", RouteName(r),
             " is uncertified and has no row here, so it can never be used");
    }
  }

  // A fab that is yet to be built rightly has no capacity.
  static bool IsGreenfield(Technology /*i*/) { return false; }
  bool IsGreenfield(CapacityRow k) const {
    const auto expands = [k](const ExpansionOption& option) {
      return k.value == option.facility.value;
    };
    return firm_.GroupOf(k) || std::ranges::any_of(parts_.tables.options.expansions, expands);
  }

  template <typename I>
  void CheckScenarios(const std::vector<Scenario<I>>& scenarios, const char* party,
                      const char* table, const By<I, std::string>& names) {
    for (const Scenario<I>& scenario : scenarios) {
      if (scenario.probability == 0)
        Warn(party, "scenarios", Quoted(scenario.name),
             " has probability 0, so it counts for nothing");
    }
    for (I i : names.indices()) {
      if (std::same_as<I, CapacityRow> && i.value == firm_.facilities().size())
        table = "tool_hours";
      double largest = 0;
      double next = 0;
      std::pair<const Scenario<I>*, Period> where;
      for (const Scenario<I>& scenario : scenarios) {
        for (Period t : firm_.periods()) {
          const double amount = scenario.table(t, i);
          next = std::max(next, std::min(amount, largest));
          if (amount > largest) where = {&scenario, t};
          largest = std::max(largest, amount);
        }
      }
      if (largest == 0 && !IsGreenfield(i)) {
        Warn(party, table, Quoted(names[i]), " has no ", table, " in any scenario or period");
      } else if (next > 0 && largest > kOutlierRatio * next) {
        Warn(party, table, Quoted(names[i]), " has ", FormatNumber(largest), " in ",
             Quoted(where.first->name), ", ", Quoted(firm_.period_name[where.second]),
             ", and at most ", FormatNumber(next), " elsewhere; check its decimal mark");
      }
    }
  }

  // In a facility that is planned by tools, a route with no hours is likely one that was forgotten.
  void CheckToolUse() {
    const By<ToolUse, RouteAndGroup> uses = firm_.ToolUses();
    By<Route> hours(firm_.routes());
    for (ToolUse u : uses.indices())
      hours[uses[u].route] += parts_.tables.manufacturing.terms.hours[u];
    for (Route r : firm_.routes()) {
      if (hours[r] > 0 || firm_.GroupsAt(firm_.route[r].facility).size() == 0) continue;
      Warn(kManufacturing, "tool_use", RouteName(r), " takes no hours of any tool group there");
    }
  }

  // The least and the most that a good wafer of each technology takes of something that is given
  // for each start, over the routes that can be used. Empty where there is none.
  using Extremes = std::optional<std::pair<double, double>>;
  By<Technology, Extremes> PerGoodWafer(
      const std::function<double(Period, Route)>& per_start) const {
    By<Technology, Extremes> all(firm_.technologies());
    for (Route r : firm_.routes()) {
      if (usable_[r] == 0) continue;
      for (Period t : firm_.periods()) {
        const double amount = per_start(t, r) / firm_.Yield(t, r);
        Extremes& extremes = all[firm_.route[r].technology];
        const auto [least, most] = extremes.value_or(std::pair(amount, amount));
        extremes.emplace(std::min(least, amount), std::max(most, amount));
      }
    }
    return all;
  }

  double CheapestWafer(Period t, Technology i, const Extremes& making) const {
    const ProductTerms& terms = parts_.tables.product.terms;
    const double made = making ? making->first : std::numeric_limits<double>::infinity();
    return terms.outsourcing_limit(t, i) > 0 ? std::min(made, terms.outsourcing_cost(t, i)) : made;
  }

  void CheckDemand() {
    const ProductTerms& terms = parts_.tables.product.terms;
    const By<Technology, Extremes> making =
        PerGoodWafer([this](Period t, Route r) { return firm_.ProductionCost(t, r); });
    const By<Technology> demand = MeanTotals(parts_.tables.product.scenarios);
    for (Technology i : firm_.technologies()) {
      if (demand[i] == 0) continue;
      double dearest = 0;
      bool may_fall_short = false;
      bool ever_sold = false;
      double least_limit = std::numeric_limits<double>::infinity();
      for (Period t : firm_.periods()) {
        dearest = std::max(dearest, terms.outsourcing_cost(t, i));
        least_limit = std::min(least_limit, terms.outsourcing_limit(t, i));
        may_fall_short |= terms.MayFallShort(t, i);
        ever_sold |=
            terms.price(t, i) == 0 || terms.ShortfallCost(t, i) >= CheapestWafer(t, i, making[i]);
      }
      const std::string name = Quoted(firm_.technology_name[i]);
      if (!making[i]) {
        Warn(product_.c_str(), "demand", name, " has demand but no route that can be used, so ",
             may_fall_short ? "what cannot be outsourced will go unmet"
                            : "all of it will be outsourced");
      } else if (!ever_sold) {
        Warn(product_.c_str(), "costs", name,
             " always has a price below what a good wafer costs to make or buy, so it does not pay "
             "to meet its demand");
      } else if (ExceedsBeyondRounding(least_limit, 0) && dearest < making[i]->first) {
        Warn(product_.c_str(), "costs", name, " is always cheaper to outsource than to make");
      }
    }
  }

  void CheckPreferences() {
    for (Route r : firm_.routes()) {
      if (parts_.tables.product.terms.share[r] == 0 || usable_[r] == 1) continue;
      Warn(product_.c_str(), "preferences", RouteName(r),
           " is preferred but can never be certified");
    }
  }

  // Warns only if demand is far from capacity on whichever routes it is made.
  void CheckBalance() {
    const double periods = firm_.periods().size();
    By<CapacityRow> capacities = MeanTotals(parts_.tables.manufacturing.scenarios);
    capacities.values().resize(firm_.facilities().size());
    const double capacity =
        std::accumulate(capacities.values().begin(), capacities.values().end(), 0.0) / periods;
    const By<Technology> demands = MeanTotals(parts_.tables.product.scenarios);
    const By<Technology, Extremes> use =
        PerGoodWafer([this](Period, Route r) { return firm_.route[r].capacity_use; });
    double demand = 0;
    double least = 0;
    double most = 0;
    for (Technology i : firm_.technologies()) {
      const auto [lightest, heaviest] = use[i].value_or(std::pair(1.0, 1.0));
      demand += demands[i] / periods;
      least += lightest * demands[i] / periods;
      most += heaviest * demands[i] / periods;
    }
    const double need = std::clamp(capacity, least, most);
    const auto [low, high] = std::minmax(need, capacity);
    if (low == 0 || high <= kImbalanceRatio * low) return;
    const std::string taken = need == demand
                                  ? ""
                                  : absl::StrCat(", which takes ", ShowAmount(need),
                                                 " of capacity after yield and capacity_use,");
    Warn(product_.c_str(), "demand", "mean demand is ", ShowAmount(demand), taken,
         " and mean capacity ", ShowAmount(capacity), "; both should be in wafers a ",
         NameOf(firm_.amounts_per));
  }

  const CaseParts& parts_;
  const std::string product_ = ProductManager(parts_.tables.firm.own_division);
  const Firm& firm_;
  TableSource& source_;
  By<Route> usable_;  // 0 on a route that headquarters' tables show can never be certified, else 1.
  std::vector<std::string> warnings_;
};

}  // namespace

std::vector<std::string> LikelyMistakes(const CaseParts& parts, TableSource& source) {
  std::vector<std::string> warnings = MistakeFinder(parts, source).Find();
  const Firm& firm = parts.tables.firm;
  for (int d = 0; d < std::ssize(firm.division_name); ++d) {
    if (!parts.Has(ProductManager(firm.division_name[d]))) continue;
    const CaseParts own{{kProduct},
                        {SubFirmOf(firm, d + 1).firm, {}, {}, parts.tables.divisions[d]}};
    for (std::string& warning : MistakeFinder(own, source).Find()) {
      if (std::ranges::count(warnings, warning) == 0) warnings.push_back(std::move(warning));
    }
  }
  return warnings;
}

}  // namespace fabplan
