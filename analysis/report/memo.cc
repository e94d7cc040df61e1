#include "analysis/report/memo.h"

#include <algorithm>
#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"

#include "analysis/report/approvals.h"
#include "headquarters/app/alternatives.h"
#include "headquarters/app/result_file.h"
#include "headquarters/benders/explain/reversals.h"

namespace fabplan::report {
namespace {

using Choice = proto::Explanation::Alternative;
using Phrases = std::vector<std::string>;

// So that any plan fits one sheet.
constexpr size_t kMostApprovalsListed = 10;
constexpr size_t kMostNamedInASentence = 3;
constexpr size_t kMostYearsListed = 8;
constexpr size_t kLongestLineOfASheet = 100;

std::string Counted(size_t count, const std::string& noun) {
  return absl::StrCat(count, " ", noun, count == 1 ? "" : "s");
}

// As "a; b; c; and 4 more".
std::string FirstFew(Phrases phrases) {
  if (const size_t all = phrases.size(); all > kMostNamedInASentence) {
    phrases.resize(kMostNamedInASentence);
    phrases.push_back(absl::StrCat("and ", all - kMostNamedInASentence, " more"));
  }
  return absl::StrJoin(phrases, "; ");
}

double TotalPrice(const std::vector<Approval>& approvals) {
  double total = 0;
  for (const Approval& approval : approvals) total += approval.price;
  return total;
}

void AddCells(const Phrases& cells, proto::Memo::Part& part) {
  part.mutable_table()->add_rows()->mutable_cells()->Add(cells.begin(), cells.end());
}

class MemoWriter {
 public:
  explicit MemoWriter(const proto::RunReport& run)
      : run_(run), result_(run.result()), approvals_(ApprovalsOf(run)) {}

  proto::Memo Write() && {
    Request();
    Figures();
    Approve();
    Outlook();
    Waiting();
    LeftOut();
    Certainty();
    return std::move(memo_);
  }

 private:
  std::string Money(double amount) const { return SayMoney(amount, result_); }

  std::string Span(double low, double high) const {
    return Money(low) == Money(high) ? Money(low) : Money(low) + " to " + Money(high);
  }

  std::string Say(const Finding& finding) const {
    if (finding.verdict == Finding::kByRule) return "not allowed";
    if (finding.verdict == Finding::kUndecided) return "undecided";
    if (!finding.high) return "at least " + Money(finding.low);
    if (*finding.high < 0) return "a saving of " + Money(-*finding.high) + " or more";
    return finding.low > 0 ? Span(finding.low, *finding.high) : "at most " + Money(*finding.high);
  }

  void AddFigure(const std::string& label, double amount, const std::string& detail) {
    proto::Memo::Figure& figure = *memo_.add_figures();
    figure.set_label(label);
    figure.set_value(Money(amount));
    figure.set_detail(detail);
  }

  proto::Memo::Part& AddPart(const std::string& title, const Phrases& lines = {}) {
    proto::Memo::Part& part = *memo_.add_parts();
    part.set_title(title);
    part.mutable_lines()->Add(lines.begin(), lines.end());
    return part;
  }

  void Request() {
    if (approvals_.empty()) return memo_.set_request("Approve no new investment.");
    std::map<std::string, size_t> counts;
    for (const Approval& approval : approvals_) counts[approval.noun] += approval.count;
    Phrases kinds;
    for (const auto& [noun, count] : counts) kinds.insert(kinds.begin(), Counted(count, noun));
    const std::string last = kinds.back();
    kinds.pop_back();
    const std::string& first = approvals_.front().ordered;
    double due = 0;
    for (const Approval& each : approvals_) due += each.ordered == first ? each.price : 0;
    memo_.set_request(
        absl::StrCat("Approve ", Money(TotalPrice(approvals_)), " for ", absl::StrJoin(kinds, ", "),
                     kinds.empty() ? "" : " and ", last, ". ",
                     approvals_.back().ordered == first ? "All of it" : "The first " + Money(due),
                     " must be ordered in ", first, "."));
  }

  void Figures() {
    AddFigure("Capital to commit", TotalPrice(approvals_), "at full prices, undiscounted");
    if (!run_.has_evaluation()) {
      return AddFigure("Cost as negotiated", result_.objective(), "as the managers estimate it");
    }
    const proto::Evaluation& truth = run_.evaluation();
    const auto& periods = run_.firm().periods();
    const std::string horizon = periods.empty() ? "" : " to the end of " + *periods.rbegin();
    const auto range = [&](const proto::Evaluation::Spread& spread) {
      if (Money(spread.min()) == Money(spread.max())) return std::string("in every scenario");
      return "from " + Span(spread.min(), spread.max()) + ", by scenario";
    };
    if (truth.has_expected_profit()) {
      AddFigure("Expected profit" + horizon, truth.expected_profit(), range(truth.profit_spread()));
      AddFigure("Expected revenue", truth.expected_revenue(),
                run_.firm().discount_factor().empty() ? "from the demand that is met"
                                                      : "discounted, like the profit");
    } else {
      AddFigure("Expected cost" + horizon, truth.expected_cost(), range(truth.spread()));
    }
  }

  void Approve() {
    if (approvals_.empty()) return;
    std::vector<double> prices;
    for (const Approval& approval : approvals_) prices.push_back(approval.price);
    std::ranges::sort(prices, std::greater());
    const double least = prices[std::min(prices.size(), kMostApprovalsListed) - 1];

    const bool explained = result_.has_explanation();
    proto::Memo::Part& part = AddPart("What to approve");
    part.mutable_table()->set_alignment(explained ? "lllrr" : "lllr");
    const auto add = [&](Phrases cells) {
      cells.resize(part.table().alignment().size());
      AddCells(cells, part);
    };
    add({"Investment", "Order in", "Opens in", "Full price", "Net cost of doing without"});
    std::vector<Approval> rest;
    for (const Approval& each : approvals_) {
      if (each.price < least || std::cmp_greater(part.table().rows_size(), kMostApprovalsListed)) {
        rest.push_back(each);
        continue;
      }
      add({each.name + each.particulars, each.ordered, each.opens, Money(each.price),
           each.without != nullptr ? Say(FindingOf(*each.without, result_)) : ""});
    }
    if (!rest.empty())
      add({Counted(rest.size(), "smaller order"), "", "", Money(TotalPrice(rest))});

    Phrases years;
    for (const auto& [year, capital] : CapitalByYear(run_, approvals_, kMostYearsListed)) {
      years.push_back(year + ": " + Money(capital));
    }
    part.add_lines("Capital by year. " + absl::StrJoin(years, "; ") + ".");
    if (!result_.certifications().empty()) {
      part.add_lines("To certify a technology at a fab is to qualify the fab to make it.");
    }
    const proto::Result::Costs& costs = result_.costs();
    const std::string counted = Money(costs.expansion() + costs.certification() + costs.tools());
    if (counted == Money(TotalPrice(approvals_))) return;
    part.add_lines(
        absl::StrCat("The figures above bear ", counted,
                     " of the capital: later payments are discounted, and any life that is left "
                     "when the plan ends is credited."));
  }

  // The technology that has most of `amount`, and the period in which `chance` is highest for it.
  template <typename Amount, typename Chance>
  std::string Exposure(const char* fate, double total, Amount amount, Chance chance) const {
    std::map<std::string, double> wafers;
    for (const auto& row : run_.evaluation().outlook()) {
      wafers[row.technology()] += std::invoke(amount, row);
    }
    const std::string& most =
        std::ranges::max_element(wafers, {}, [](const auto& each) { return each.second; })->first;
    const auto& peak = *std::ranges::max_element(
        run_.evaluation().outlook(), {},
        [&](const auto& row) { return row.technology() == most ? std::invoke(chance, row) : -1; });
    const double percent = 100 * total / run_.evaluation().expected_demand();
    return absl::StrFormat(
        "%.*g%% of demand is expected to %s, most of all for %s, where the chance reaches %.0f%% "
        "in %s.",
        percent < 10 ? 2 : 3, percent, fate, most, 100 * std::invoke(chance, peak), peak.period());
  }

  void Outlook() {
    if (!run_.has_evaluation()) {
      AddPart("Main risks", {"They need the whole case: give fabplan report --case."});
      return;
    }
    using Supply = proto::Evaluation::Supply;
    const proto::Evaluation& truth = run_.evaluation();
    Phrases lines;
    const auto badness = [](const auto& pair) {
      return pair.has_profit() ? -pair.profit() : pair.cost();
    };
    if (truth.pairs_size() > 1) {
      const auto& worst = *std::ranges::max_element(truth.pairs(), {}, badness);
      const bool capacity_varies = std::ranges::any_of(truth.pairs(), [&](const auto& pair) {
        return pair.capacity_scenario() != worst.capacity_scenario();
      });
      lines.push_back(absl::StrFormat(
          "%s with demand “%s”%s, which has a %.3g%% chance.",
          worst.has_profit() ? "Profit is lowest, at " + Money(worst.profit()) + ","
                             : "Cost is highest, at " + Money(worst.cost()) + ",",
          worst.demand_scenario(),
          capacity_varies ? " and capacity “" + worst.capacity_scenario() + "”" : "",
          100 * worst.probability()));
    }
    const double least = 1e-7 * truth.expected_demand();
    lines.push_back(truth.expected_shortage() > least
                        ? Exposure("go unmet", truth.expected_shortage(), &Supply::shortage,
                                   &Supply::chance_of_shortage)
                        : "All demand is met in every scenario.");
    if (truth.expected_outsourcing() > least) {
      lines.push_back(Exposure("be bought outside", truth.expected_outsourcing(), &Supply::bought,
                               &Supply::chance_of_buying));
    }
    AddPart("Main risks", lines);
  }

  void Waiting() {
    if (approvals_.empty()) return;
    Phrases later;
    Phrases slips;
    for (const Approval& each : approvals_) {
      if (each.ordered != approvals_.front().ordered) {
        later.push_back(each.name + ", until " + each.ordered);
      }
      if (each.later == nullptr) continue;
      slips.push_back(absl::StrCat(each.name, " to ", each.later->period(), ", ",
                                   Say(FindingOf(*each.later, result_))));
    }
    Phrases lines = {later.empty() ? "The plan leaves no order for later." : FirstFew(later) + "."};
    if (!slips.empty())
      lines.push_back("What a further delay would cost: " + FirstFew(slips) + ".");
    AddPart("What can wait", lines);
  }

  void LeftOut() {
    const proto::Explanation& explanation = result_.explanation();
    std::vector<const Choice*> offers;
    for (const Choice& row : explanation.alternatives()) {
      const bool project = row.kind() == benders::kProjectKind ||
                           (row.kind() == benders::kExpansionKind && row.project().empty());
      if (project && !row.in_plan() && !row.forbidden()) offers.push_back(&row);
    }
    std::ranges::stable_sort(offers, {}, &Choice::extra_cost_low);
    Phrases costs;
    for (const Choice* row : offers) {
      costs.push_back(absl::StrCat(
          row->project().empty() ? row->facility() + " in " + row->period() : row->project(), ", ",
          Say(FindingOf(*row, result_))));
    }
    Phrases rules;
    for (const auto& rule : explanation.rule_costs()) {
      const Finding finding = FindingOf(rule, result_);
      if (finding.verdict != Finding::kMatters) continue;
      rules.push_back(absl::StrCat("“", RuleInWords(rule, result_), "”, ", Say(finding)));
    }
    Phrases lines;
    if (!costs.empty())
      lines.push_back("What each would add to the cost: " + FirstFew(costs) + ".");
    if (!rules.empty()) lines.push_back("What your rules cost: " + FirstFew(rules) + ".");
    if (!lines.empty()) AddPart("What was turned down", lines);
  }

  void Certainty() {
    Phrases lines = {absl::StrCat(
        result_.status() == kOptimal ? "" : "The search stopped early. ",
        "On the figures that the managers negotiated with, no plan is better by more than ",
        Money(result_.objective() - result_.lower_bound()), ".")};
    if (result_.explanation().has_cheaper()) {
      const proto::Explanation::OtherPlan& cheaper = result_.explanation().cheaper();
      absl::StrAppend(&lines[0], " Explaining it found one that is cheaper by ",
                      Money(-cheaper.extra_cost()), ", with ",
                      cheaper.changes().empty() ? "the same choices in other amounts"
                                                : "other investments or dates",
                      ". It is in the run's folder as ", kCheaperPlanFolder,
                      ". All extra costs are measured from the plan above.");
    }
    AddPart("How sure this is", lines);
  }

  const proto::RunReport& run_;
  const proto::Result& result_;
  const std::vector<Approval> approvals_;
  proto::Memo memo_;
};

proto::RunReport::Finding ForPage(const Finding& finding) {
  constexpr const char* kVerdicts[] = {"matters", "small", "undecided", "by_rule"};
  proto::RunReport::Finding shown;
  shown.set_verdict(kVerdicts[finding.verdict]);
  shown.set_low(finding.low);
  if (finding.high) shown.set_high(*finding.high);
  return shown;
}

}  // namespace

void AddFindings(proto::RunReport& run) {
  const proto::Result& result = run.result();
  for (const Choice& row : result.explanation().alternatives()) {
    auto& shown = *run.add_choices() = ForPage(FindingOf(row, result));
    shown.set_mere_date(IsMereDate(row, result.explanation()));
  }
  for (const proto::Explanation::RuleCost& row : result.explanation().rule_costs()) {
    auto& shown = *run.add_rule_findings() = ForPage(FindingOf(row, result));
    shown.set_words(RuleInWords(row, result));
  }
  run.set_margin(MarginOf(result));
}

proto::Memo MemoOf(const proto::RunReport& run) { return MemoWriter(run).Write(); }

Table MemoSheet(const proto::Memo& memo) {
  Table sheet{"memo", {"The decision"}, {{memo.request()}, {}}};
  for (const proto::Memo::Figure& figure : memo.figures()) {
    sheet.rows.push_back(
        {absl::StrCat(figure.label(), ": ", figure.value(), ", ", figure.detail())});
  }
  for (const proto::Memo::Part& part : memo.parts()) {
    sheet.rows.insert(sheet.rows.end(), {{}, {absl::AsciiStrToUpper(part.title())}});
    for (const auto& row : part.table().rows()) {
      sheet.rows.emplace_back(row.cells().begin(), row.cells().end());
      sheet.columns.resize(std::max(sheet.columns.size(), sheet.rows.back().size()));
    }
    // A cell does not wrap, so a long sentence goes on in the next row.
    for (const std::string& line : part.lines()) {
      std::string row;
      for (const absl::string_view word : absl::StrSplit(line, ' ')) {
        if (row.size() > kLongestLineOfASheet) sheet.rows.push_back({std::exchange(row, "")});
        absl::StrAppend(&row, row.empty() ? "" : " ", word);
      }
      sheet.rows.push_back({row});
    }
  }
  return sheet;
}

}  // namespace fabplan::report
