#include "analysis/planning/advance.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "analysis/planning/closing_stock.h"
#include "common/base/display.h"
#include "common/model/party.h"
#include "common/sheets/cells/text.h"
#include "headquarters/model/rules.h"
#include "headquarters/tables/rule_table.h"

namespace fabplan {
namespace {

// Each takes the periods before `now` out of a table, if it has periods.
template <typename I, typename T>
void DropPast(Period /*now*/, By<I, T>& /*table*/) {}

template <typename T>
void DropPast(Period now, By<Period, T>& table) {
  table.values().erase(table.values().begin(), table.values().begin() + now.value);
}

template <typename I>
void DropPast(Period now, Schedule<I>& table) {
  Schedule<I> rest(Range<Period>(table.periods().size() - now.value), table.indices());
  for (Period t : rest.periods()) std::ranges::copy(table.In(t + now.value), rest.In(t).begin());
  table = std::move(rest);
}

template <typename Owner>
void DropPastOfFields(Period now, Owner& owner) {
  ForEachField<Owner>([&](const auto& field) { DropPast(now, owner.*field.member); });
}

// Splits the plan into what has been done by `now` and what remains, and brings each party's tables
// up to date with the former.
class Advancer {
 public:
  Advancer(const CaseParts& parts, const Plan& plan, Period now)
      : old_(parts.tables), plan_(plan), now_(now), next_{parts, {plan.starts, {}, {}}, {}, {}} {
    Plan& rest = next_.remaining_plan;
    DropPast(now, rest.starts);
    for (const auto& [j, t, size] : plan.expansions) {
      if (t < now) done_.expansions.push_back({j, t, size});
      if (t >= now) rest.expansions.push_back({j, t - now.value, size});
    }
    for (const auto& [r, t] : plan.certifications) {
      if (t < now) done_.certifications.push_back({r, t});
      if (t >= now) rest.certifications.push_back({r, t - now.value});
    }
  }

  // `stock` is that of the last period done, if product's tables are here.
  AdvancedCase Run(const std::optional<ClosingStock>& stock, bool carry_stock) && {
    Case& tables = next_.parts.tables;
    AdvanceFirm(tables.firm);
    if (next_.parts.Has(kHeadquarters)) {
      AdvanceOffers(tables.options);
      AdvanceRules(tables.firm, tables.options);
    }
    if (next_.parts.Has(kManufacturing)) AdvanceManufacturing(tables.manufacturing);
    if (stock) {
      AdvanceStock(*stock, carry_stock, tables.product.terms.opening_stock);
      AdvanceProduct(tables.product);
    }
    Refresh("The horizon still ends with ", Quoted(old_.firm.period_name.values().back()),
            ". To plan as far ahead as before, add periods to firm/periods.csv and to every table "
            "that has a period.");
    return std::move(next_);
  }

 private:
  template <typename... Words>
  void Changed(const Words&... words) {
    next_.changes.push_back(absl::StrCat(words...));
  }

  template <typename... Words>
  void Refresh(const Words&... words) {
    next_.to_refresh.push_back(absl::StrCat(words...));
  }

  void AdvanceFirm(Firm& firm) {
    DropPast(now_, firm.period_name);
    DropPastOfFields(now_, firm);
    Changed("The case now starts with ", Quoted(old_.firm.period_name[now_]), ".");
    for (const auto& [r, t] : done_.certifications) {
      RouteTerms& route = firm.route[r];
      route.certified = true;
      Changed(Quoted(firm.technology_name[route.technology]), " is certified at ",
              Quoted(firm.facility_name[route.facility]), ".");
    }
    RebaseDiscounting(firm.discount_factor);
  }

  // Today has moved, so the new first period is discounted as the old one was. Scaling every factor
  // alike changes no decision.
  void RebaseDiscounting(By<Period>& factors) {
    const double first = old_.firm.discount_factor[Period(0)];
    const double then = old_.firm.discount_factor[now_];
    By<Period> rebased = factors;
    for (double& factor : rebased.values()) factor = factor / then * first;
    const auto [least, greatest] = std::ranges::minmax(rebased.values());
    if (first == then || least < Quantity::kLeastFactor || greatest > Quantity::kGreatestFactor) {
      return;
    }
    factors = std::move(rebased);
    Changed("Every discount_factor is multiplied by ", first / then,
            ", so that costs are in the money of the new first period.");
  }

  void AdvanceOffers(Options& options) {
    std::set<std::string> built;
    for (const Expansion& expansion : done_.expansions) {
      const std::string& project = FindOption(old_.options, expansion)->project;
      if (project.empty()) continue;
      built.insert(project);
      Changed("Project ", Quoted(project), " is built, and no longer on offer.");
    }
    std::erase_if(options.expansions, [&](const ExpansionOption& option) {
      return option.period < now_ || built.contains(option.project);
    });
    for (ExpansionOption& option : options.expansions) option.period = option.period - now_.value;
    std::erase_if(options.certifications, [this](const CertificationOption& option) {
      return next_.parts.tables.firm.route[option.route].certified;
    });
    Refresh(
        "headquarters/expansions.csv: take out the offers whose lead time can no longer be met, "
        "and force with a rule any expansion that is already ordered.");
  }

  // The plan's later investments, in the old case's periods.
  Plan StillToDo() const {
    Plan later = plan_;
    std::erase_if(later.expansions, [this](const Expansion& e) { return e.period < now_; });
    std::erase_if(later.certifications, [this](const Certification& c) { return c.period < now_; });
    return later;
  }

  // The rule as it binds from now on, if it still does.
  std::optional<Rule> RuleFromNow(Rule rule) {
    if (rule.period) {
      if (*rule.period < now_) return std::nullopt;
      rule.period = *rule.period - now_.value;
    } else if (rule.kind == Rule::Kind::kForceExpansion) {
      for (const Expansion& built : done_.expansions) {
        if (Covers(rule, built.facility, built.period)) return std::nullopt;
      }
    } else if (rule.kind == Rule::Kind::kMaxCapital) {
      const double spent = CapitalSpent(old_.options, rule, done_);
      // A plan may pass its budget by the rules' tolerance, which is a share of the whole budget
      // and so can be more than the same share of what is left.
      rule.value = std::max(rule.value - spent, CapitalSpent(old_.options, rule, StillToDo()));
      Changed("Of the budget at ", rule.place, ", ", ShowAmount(spent), " is spent and ",
              ShowAmount(rule.value), " is left.");
    }
    return rule;
  }

  void AdvanceRules(const Firm& firm, Options& options) {
    options.rules.clear();
    for (const Rule& rule : old_.options.rules) {
      const std::optional<Rule> kept = RuleFromNow(rule);
      if (kept && HasSubject(*kept, firm, options)) {
        options.rules.push_back(*kept);
      } else {
        Changed("The rule at ", rule.place, " has nothing left to bind, and is dropped.");
      }
    }
  }

  void AdvanceManufacturing(ManufacturingData& data) {
    DropPastOfFields(now_, data.terms);
    for (Scenario<Facility>& scenario : data.scenarios) {
      DropPast(now_, scenario.table);
      for (const Expansion& built : done_.expansions) {
        for (Period t : scenario.table.periods()) scenario.table(t, built.facility) += built.size;
      }
    }
    for (const auto& [j, t, size] : done_.expansions) {
      Changed("The capacity of ", Quoted(old_.firm.facility_name[j]), " includes the ",
              ShowAmount(size), " wafer starts a week built in ", Quoted(old_.firm.period_name[t]),
              ".");
    }
    Refresh("manufacturing/capacity.csv: the scenarios and their probabilities are the old ones.",
            done_.expansions.empty() ? "" : " A new forecast must include what was built.");
  }

  // What is in stock depends on which scenario came true, so only a count can settle it.
  void AdvanceStock(const ClosingStock& expected, bool carry, By<Technology>& opening_stock) {
    std::vector<std::string> amounts;
    for (Technology i : old_.firm.technologies()) {
      const double wafers = std::round(expected.wafers[i]);
      opening_stock[i] = carry ? wafers : 0;
      if (wafers == 0) continue;
      amounts.push_back(
          absl::StrCat(ShowAmount(wafers), " wafers of ", Quoted(old_.firm.technology_name[i])));
    }
    Refresh("product/stock.csv: the opening stock is now ", carry ? "what is expected" : "0",
            ". Write each technology and its opening_stock there, as counted before ",
            Quoted(old_.firm.period_name[now_]), ".");
    Refresh("  The stock expected then, ", expected.premise, ", is ",
            amounts.empty() ? "none" : absl::StrJoin(amounts, ", "),
            amounts.empty() || carry ? "." : ". --carry-stock writes that.");
  }

  void AdvanceProduct(ProductData& data) {
    DropPastOfFields(now_, data.terms);
    for (Scenario<Technology>& scenario : data.scenarios) DropPast(now_, scenario.table);
    Refresh("product/demand.csv: the scenarios and their probabilities are the old ones.");
    Refresh("product/costs.csv: the foundry's prices and terms are the old ones.");
  }

  const Case& old_;
  const Plan& plan_;
  const Period now_;  // The first period that remains, as the old case counts.
  Plan done_;         // Its investments only.
  AdvancedCase next_;
};

}  // namespace

absl::StatusOr<AdvancedCase> Advance(const CaseParts& parts, const Plan& plan, int periods,
                                     bool carry_stock) {
  const int horizon = parts.tables.firm.periods().size();
  if (periods < 1 || periods >= horizon) {
    return absl::InvalidArgumentError(absl::StrCat(
        "--periods is ", periods, "; firm/periods.csv has ", horizon,
        horizon == 1 ? " period, so none would be left"
                     : absl::StrCat(" periods, so it must be from 1 to ", horizon - 1)));
  }
  std::optional<ClosingStock> stock;
  if (parts.Has(kProduct)) {
    ASSIGN_OR_RETURN(stock, StockAfter(parts, plan, Period(periods - 1)));
  }
  return Advancer(parts, plan, Period(periods)).Run(stock, carry_stock);
}

}  // namespace fabplan
