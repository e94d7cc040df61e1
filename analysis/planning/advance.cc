#include "analysis/planning/advance.h"

#include <algorithm>
#include <cmath>
#include <functional>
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
    const auto split = [now](const auto& all, auto& done, auto& later) {
      for (const auto& investment : all) {
        if (investment.period < now) {
          done.push_back(investment);
        } else {
          later.push_back(investment);
          later.back().period = investment.period - now.value;
        }
      }
    };
    split(plan.expansions, done_.expansions, rest.expansions);
    split(plan.certifications, done_.certifications, rest.certifications);
    split(plan.tools, done_.tools, rest.tools);
    // A certificate that is under way is as one ordered now, with the lead time that it has left.
    for (const Certification& ordered : done_.certifications) {
      const double periods_left = ordered.timing().opening().value - now.value;
      if (periods_left > 0) under_way_.push_back({ordered.route, Period(0), periods_left});
    }
    rest.certifications.insert(rest.certifications.end(), under_way_.begin(), under_way_.end());
    std::ranges::sort(rest.certifications, {}, &Certification::route);
  }

  // `stock` is that of the last period done, if product's tables are here.
  AdvancedCase Run(const std::optional<ClosingStock>& stock, bool carry_stock) && {
    Case& tables = next_.parts.tables;
    AdvanceFirm(tables.firm);
    if (next_.parts.Has(kHeadquarters)) {
      AdvanceOffers(tables.options);
      AdvanceToolOffers(tables.options.tools);
      AdvanceRules(tables.firm, tables.options);
      CarryCertificates(tables.firm, tables.options);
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
    for (RouteTerms& route : firm.route.values()) {
      for (const RouteCurve& curve : kRouteCurves) {
        if (!(route.*curve.member).values().empty()) DropPast(now_, route.*curve.member);
      }
    }
    Changed("The case now starts with ", Quoted(old_.firm.period_name[now_]), ".");
    for (const Certification& certification : done_.certifications) {
      if (certification.timing().opening() > now_) continue;
      RouteTerms& route = firm.route[certification.route];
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
      Changed("Project ", Quoted(project),
              expansion.timing().opening() <= now_ ? " is built" : " is ordered",
              ", and no longer on offer.");
    }
    std::erase_if(options.expansions, [&](const ExpansionOption& option) {
      return option.period < now_ || built.contains(option.project);
    });
    for (ExpansionOption& option : options.expansions) {
      option.period = option.period - now_.value;
      if (built.contains(option.required_project)) option.required_project.clear();
    }
    DropOffersWithoutBasis(options.expansions);
    std::erase_if(options.certifications, [this](const CertificationOption& option) {
      return next_.parts.tables.firm.route[option.route].certified;
    });
    Refresh("headquarters/expansions.csv: the offers and their prices are the old ones.");
  }

  void AdvanceToolOffers(std::vector<ToolOption>& offers) {
    std::erase_if(offers, [this](const ToolOption& option) { return option.period < now_; });
    for (ToolOption& option : offers) option.period = option.period - now_.value;
    if (!offers.empty()) Refresh("headquarters/tools.csv: the offers and prices are the old ones.");
  }

  // Takes out those that require a project which was not ordered, and can be no longer.
  void DropOffersWithoutBasis(std::vector<ExpansionOption>& offers) {
    for (;;) {
      const auto orphan = std::ranges::find_if(offers, [&](const ExpansionOption& option) {
        return !option.required_project.empty() &&
               std::ranges::count(offers, option.required_project, &ExpansionOption::project) == 0;
      });
      if (orphan == offers.end()) return;
      const std::string lapsed = orphan->required_project;
      Changed("Project ", Quoted(lapsed), " has lapsed, and so have the offers that require it.");
      std::erase_if(offers, [&](const ExpansionOption& o) { return o.required_project == lapsed; });
    }
  }

  // Each is paid for, so its offer becomes free, and a rule holds every plan to its date.
  void CarryCertificates(const Firm& firm, Options& options) {
    for (const Certification& ordered : under_way_) {
      const RouteTerms& route = firm.route[ordered.route];
      *std::ranges::find(options.certifications, ordered.route, &CertificationOption::route) = {
          ordered.route, 0, ordered.lead_periods};
      const Timing timing = ordered.timing();
      const Rule rule{Rule::Kind::kForceCertification,
                      route.technology,
                      route.facility,
                      timing.opening(),
                      0,
                      ""};
      const auto same = [&](const Rule& other) {  // As after an earlier advance.
        return other.kind == rule.kind && other.period == rule.period && Covers(other, route);
      };
      if (timing.OpensWithin(firm) && std::ranges::none_of(options.rules, same)) {
        options.rules.push_back(rule);
      }
      Changed("The certification of ", Quoted(firm.technology_name[route.technology]), " at ",
              Quoted(firm.facility_name[route.facility]), " is paid for, and opens ",
              When(timing.opening() + now_.value), ". Its offer is now free",
              timing.OpensWithin(firm) ? ", and a rule forces it." : ".");
    }
  }

  // `t` is as the old case counts.
  std::string When(Period t) const {
    if (t > old_.firm.periods().back()) return "after the horizon";
    return "in " + Quoted(old_.firm.period_name[t]);
  }

  // The plan's later investments, in the old case's periods.
  Plan StillToDo() const {
    Plan later = plan_;
    std::erase_if(later.expansions, [this](const Expansion& e) { return e.period < now_; });
    std::erase_if(later.certifications, [this](const Certification& c) { return c.period < now_; });
    std::erase_if(later.tools, [this](const ToolOrder& order) { return order.period < now_; });
    return later;
  }

  // The rule as it binds from now on, if it still does.
  std::optional<Rule> RuleFromNow(Rule rule) {
    if (rule.period) {
      if (*rule.period < now_) return std::nullopt;
      rule.period = *rule.period - now_.value;
    } else if (rule.kind == Rule::Kind::kForceExpansion) {
      for (const Expansion& built : done_.expansions) {
        if (Covers(rule, built)) return std::nullopt;
      }
    } else if (rule.kind == Rule::Kind::kForceTools || rule.kind == Rule::Kind::kMaxTools) {
      rule.value -= ToolsUnder(old_.firm, rule, done_);
      if (rule.kind == Rule::Kind::kForceTools && rule.value <= 0) return std::nullopt;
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
    const Schedule<CapacityRow> added = Accumulate(old_.firm, done_).expanded;
    for (Scenario<CapacityRow>& scenario : data.scenarios) {
      std::vector<double>& cells = scenario.table.values();
      std::ranges::transform(cells, added.values(), cells.begin(), std::plus());
      DropPast(now_, scenario.table);
    }
    for (const Expansion& built : done_.expansions) {
      const Timing timing = built.timing();
      const bool complete = timing.at_full_size() <= now_;
      std::string to_come;
      if (timing.opening() > now_) to_come = " It opens " + When(timing.opening()) + ".";
      if (!complete && timing.ramp_periods > 1) {
        absl::StrAppend(&to_come, " It reaches that size ", When(timing.at_full_size()), ".");
      }
      Changed("The capacity of ", Quoted(old_.firm.facility_name[built.facility]), " includes the ",
              ShowAmount(built.size), " wafer starts a ", NameOf(old_.firm.amounts_per), " ",
              timing.lead_periods > 0 ? "ordered " : "built ", When(built.period), ".", to_come);
    }
    Refresh(
        "manufacturing/capacity.csv: the scenarios and their probabilities are the old ones.",
        done_.expansions.empty() ? "" : " A new forecast must include what was built or ordered.");
    if (!old_.firm.has_tools()) return;
    Changed("The tool hours include those of the ",
            ShowAmount(ToolsUnder(old_.firm, Rule(), done_)),
            " tools ordered so far, from when each opens.");
    Refresh(
        "manufacturing/tool_hours.csv: a new forecast must include the tools that were ordered.");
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
  const Period now_;                      // The first period that remains, as the old case counts.
  Plan done_;                             // Its investments only.
  std::vector<Certification> under_way_;  // Paid for and not yet open, as the new case counts.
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
  if (parts.Has(kManufacturing) && !parts.Has(kHeadquarters) &&
      std::ranges::count(plan.tools, 0, &ToolOrder::hours) > 0) {
    return absl::InvalidArgumentError(
        "the plan's tools.csv lacks the hours of some tools, and only headquarters holds the "
        "offers; "
        "give them in a column hours");
  }
  std::optional<ClosingStock> stock;
  if (parts.Has(kProduct)) {
    ASSIGN_OR_RETURN(stock, StockAfter(parts, plan, Period(periods - 1)));
  }
  return Advancer(parts, plan, Period(periods)).Run(stock, carry_stock);
}

}  // namespace fabplan
