#include "analysis/report/approvals.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

#include "analysis/planning/period_order.h"
#include "common/base/display.h"
#include "common/model/time_unit.h"
#include "common/protocol/units_on_wire.h"
#include "headquarters/benders/explain/reversals.h"

namespace fabplan::report {
namespace {

template <typename Investment>
Approval DatesAndPrice(const Investment& investment, const std::string& noun,
                       const google::protobuf::RepeatedField<double>& prices, int k) {
  const std::string& opens = investment.has_opens() ? investment.opens() : investment.period();
  return {noun,
          "",
          "",
          investment.period(),
          opens.empty() ? "after the plan" : opens,
          k < prices.size() ? prices[k] : investment.price()};
}

Approval ApprovalOfExpansion(const proto::RunReport& run, int k) {
  const proto::Result::Expansion& built = run.result().expansions(k);
  const bool named = !built.project().empty();
  Approval approval = DatesAndPrice(built, "expansion", run.expansion_costs(), k);
  approval.name = named ? built.project() : "Expand " + built.facility();
  approval.particulars =
      absl::StrCat(": ", ShowAmount(built.size() < 100 ? built.size() : std::round(built.size())),
                   " ", UnitOfStarts(run.result()));
  for (const auto& row : run.result().explanation().alternatives()) {
    if (row.project() != built.project()) continue;
    if (row.kind() == benders::kLaterKind) approval.later = &row;
    const bool same_offer = row.kind() == benders::kExpansionKind &&
                            row.facility() == built.facility() && row.period() == built.period();
    if (named ? row.kind() == benders::kProjectKind : same_offer) approval.without = &row;
  }
  return approval;
}

Approval ApprovalOfCertificate(const proto::RunReport& run, int k) {
  const proto::Result::Certification& bought = run.result().certifications(k);
  Approval approval = DatesAndPrice(bought, "certification", run.certification_costs(), k);
  approval.name = absl::StrCat("Certify ", bought.technology(), " at ", bought.facility());
  for (const auto& row : run.result().explanation().alternatives()) {
    if (row.technology() == bought.technology() && row.facility() == bought.facility()) {
      approval.without = &row;
    }
  }
  return approval;
}

std::string YearOfOrder(const proto::Firm& firm, const std::string& period) {
  std::string digits = period;
  std::ranges::replace_if(
      digits, [](char c) { return !absl::ascii_isdigit(c); }, ' ');
  for (const absl::string_view number : absl::StrSplit(digits, ' ')) {
    if (number.size() == 4 && number >= "1900" && number < "2200") return std::string(number);
  }
  const auto t = std::ranges::find(firm.periods(), period) - firm.periods().begin();
  if (t >= firm.weeks_size()) return period;
  const double weeks = std::accumulate(firm.weeks().begin(), firm.weeks().begin() + t, 0.0);
  // Twelve months of 4.33 weeks fall a little short of a year.
  return absl::StrCat("Year ", 1 + std::floor((weeks + 0.5) / WeeksIn(TimeUnit::kYear)));
}

}  // namespace

std::vector<Approval> ApprovalsOf(const proto::RunReport& run) {
  const proto::Result& result = run.result();
  std::vector<Approval> approvals;
  approvals.reserve(result.expansions_size() + result.certifications_size() + result.tools_size());
  for (int k = 0; k < result.expansions_size(); ++k) {
    approvals.push_back(ApprovalOfExpansion(run, k));
  }
  for (int k = 0; k < result.certifications_size(); ++k) {
    approvals.push_back(ApprovalOfCertificate(run, k));
  }
  for (const proto::Result::ToolOrder& order : result.tools()) {
    approvals.push_back({"tool", absl::StrCat(order.tool_group(), " at ", order.facility()),
                         absl::StrCat(": ", order.tools(), order.tools() == 1 ? " tool" : " tools"),
                         order.period(), order.opens().empty() ? "after the plan" : order.opens(),
                         order.price(), order.tools()});
  }
  std::vector<std::string> periods(run.firm().periods().begin(), run.firm().periods().end());
  if (periods.empty()) {
    for (const Approval& each : approvals) {
      if (std::ranges::count(periods, each.ordered) == 0) periods.push_back(each.ordered);
    }
    SortByTime(periods);
  }
  std::ranges::stable_sort(approvals, {}, [&](const Approval& each) {
    return std::pair(std::ranges::find(periods, each.ordered) - periods.begin(), -each.price);
  });
  return approvals;
}

std::vector<std::pair<std::string, double>> CapitalByYear(const proto::RunReport& run,
                                                          const std::vector<Approval>& approvals,
                                                          size_t most) {
  std::vector<std::pair<std::string, double>> years;
  for (const Approval& approval : approvals) {
    const std::string year = YearOfOrder(run.firm(), approval.ordered);
    if (years.empty() || years.back().first != year) years.emplace_back(year, 0);
    years.back().second += approval.price;
  }
  for (; years.size() > most; years.pop_back()) {
    years[most - 1] = {"later", years[most - 1].second + years.back().second};
  }
  return years;
}

}  // namespace fabplan::report
