#include "headquarters/benders/divisions.h"

#include <algorithm>
#include <functional>
#include <vector>

#include "common/protocol/allotment_on_wire.h"
#include "headquarters/benders/round_numbers.h"

namespace fabplan::benders {
namespace {

// Of a table that runs period by period, keeps the columns at `places`.
template <typename T>
void KeepColumns(const Firm& firm, const std::vector<int>& places,
                 google::protobuf::RepeatedField<T>* table) {
  if (table->empty()) return;
  const int width = table->size() / firm.periods().size();
  google::protobuf::RepeatedField<T> kept;
  for (Period t : firm.periods()) {
    for (const int place : places) kept.Add(table->Get(t.value * width + place));
  }
  table->Swap(&kept);
}

void AddTo(std::vector<double>& sum, const std::vector<double>& terms) {
  std::ranges::transform(sum, terms, sum.begin(), std::plus());
}

// The largest takes what rounding leaves.
void Fit(const std::vector<double*>& amounts, double total, double spacing) {
  double sum = 0;
  for (double* amount : amounts) sum += * amount = total > 0 ? std::max(0.0, *amount) : 0;
  if (total <= 0) return;
  double* const largest =
      std::ranges::max(amounts, {}, [](const double* amount) { return *amount; });
  const DecimalGrid grid(spacing * total);
  double left = total;
  for (double* amount : amounts) {
    if (amount != largest && sum > 0) left -= * amount = grid.Nearest(*amount / sum * total);
  }
  *largest = DecimalGrid(1e-13 * total).Nearest(left);
}

}  // namespace

proto::Announcement CutDown(const Firm& firm, const SubFirm& part,
                            proto::Announcement announcement) {
  const std::vector<Route> all_uncertified = firm.UncertifiedRoutes();
  std::vector<int> technologies;
  std::vector<int> routes;
  std::vector<int> uncertified;
  for (const Technology i : part.technology.values()) technologies.push_back(i.value);
  for (const Route r : part.route.values()) {
    routes.push_back(r.value);
    if (firm.route[r].certified) continue;
    uncertified.push_back(
        static_cast<int>(std::ranges::lower_bound(all_uncertified, r) - all_uncertified.begin()));
  }
  KeepColumns(firm, routes, announcement.mutable_starts());
  KeepColumns(firm, routes, announcement.mutable_prices());
  KeepColumns(firm, uncertified, announcement.mutable_certified());
  KeepColumns(firm, uncertified, announcement.mutable_certificate_dates());
  if (!announcement.has_metric()) return announcement;
  KeepColumns(firm, routes, announcement.mutable_metric()->mutable_routes());
  KeepColumns(firm, technologies, announcement.mutable_metric()->mutable_totals());
  KeepColumns(firm, technologies, announcement.mutable_metric()->mutable_prices());
  return announcement;
}

void AddToSide(const SubFirm& part, const PooledBid& own, PooledBid& side) {
  side.weight = own.weight;
  AddTo(side.costs.values(), own.costs.values());
  AddTo(side.expansion_slopes.values(), own.expansion_slopes.values());
  part.Paste(own.start_slopes, side.start_slopes);
  part.Paste(own.certification_slopes, side.certification_slopes);
  side.beyond_ceiling += own.beyond_ceiling;
  side.cut_value += own.cut_value;
  side.allotted = own.allotted;
  side.divisions.insert(side.divisions.end(), own.divisions.begin(), own.divisions.end());
}

std::vector<Allotment> FirstAllotments(const Firm& firm, const Plan& plan) {
  const Schedule<CapacityRow> expanded = Accumulate(firm, plan).expanded;
  if (plan.allotments.empty()) return Fitted(EqualAllotments(firm, expanded), expanded, 1e-4);
  return Fitted(plan.allotments, expanded, 1e-12);
}

std::vector<proto::Allotting> Allottings(const std::vector<Allotment>& allotments) {
  std::vector<proto::Allotting> said(allotments.size());
  for (size_t d = 0; d < said.size(); ++d)
    PutAllotment(allotments[d], *said[d].mutable_allotment());
  return said;
}

std::vector<Allotment> Fitted(std::vector<Allotment> allotments,
                              const Schedule<CapacityRow>& expanded, double spacing) {
  for (size_t cell = 0; cell < expanded.values().size() && !allotments.empty(); ++cell) {
    std::vector<double*> shares;
    std::vector<double*> added;
    for (Allotment& each : allotments) {
      shares.push_back(&each.share.values()[cell]);
      added.push_back(&each.added.values()[cell]);
    }
    Fit(shares, 1, spacing);
    Fit(added, expanded.values()[cell], spacing);
  }
  return allotments;
}

}  // namespace fabplan::benders
