#include "agents/subproblem/announcement.h"

#include <algorithm>
#include <array>

#include "absl/strings/str_cat.h"

#include "common/model/cost_ceiling.h"
#include "common/protocol/allotment_on_wire.h"
#include "common/protocol/method_settings.h"
#include "common/protocol/numbers_on_wire.h"

namespace fabplan::subproblem {
namespace {

constexpr double kFinestAccuracy = 1e-4;  // It bounds the work that a step can ask for.

template <typename I, typename Numbers>
Schedule<I> Unpack(const Firm& firm, Range<I> indices, const Numbers& numbers) {
  if (numbers.empty()) return {};
  Schedule<I> table(firm.periods(), indices);
  std::ranges::copy(numbers, table.values().begin());
  return table;
}

// Routes that need no certificate get 1.
template <typename Numbers>
Schedule<Route> UnpackUncertified(const Firm& firm, const Numbers& numbers) {
  Schedule<Route> table(firm.periods(), firm.routes(), 1);
  const std::vector<Route> uncertified = firm.UncertifiedRoutes();
  auto number = numbers.begin();
  for (Period t : firm.periods()) {
    for (Route r : uncertified) table(t, r) = *number++;
  }
  return table;
}

absl::Status CheckStep(const Firm& firm, const proto::Announcement& said) {
  const size_t periods = said.kind() == proto::Announcement::STEP ? firm.periods().size() : 0;
  const size_t totals = periods * firm.technologies().size();
  constexpr int kMost = kLargestMetricExponent;
  const proto::Announcement::Metric& metric = said.metric();
  RETURN_IF_ERROR(
      CheckNumbers("routes", metric.routes(), periods * firm.routes().size(), -kMost, kMost));
  RETURN_IF_ERROR(CheckNumbers("totals", metric.totals(), totals, -kMost, kMost));
  RETURN_IF_ERROR(CheckNumbers("the metric's prices", metric.prices(), totals, -kMost, kMost));
  return CheckNumbers("accuracy", std::array{said.accuracy()}, 1, periods > 0 ? kFinestAccuracy : 0,
                      1);
}

absl::Status CheckTables(const Firm& firm, const proto::Announcement& said) {
  const bool priced = said.kind() == proto::Announcement::PRICES;
  const bool costing = said.kind() == proto::Announcement::CONFIGURATION;
  if (said.wants_cut() && !costing) {
    return absl::FailedPreconditionError("only a costing round can have wants_cut");
  }
  const bool cut = priced || said.wants_cut();
  const size_t periods = firm.periods().size();
  const size_t cells = periods * firm.routes().size();
  const size_t rows = periods * firm.capacity_rows().size();
  const size_t certificates = periods * firm.UncertifiedRoutes().size();
  RETURN_IF_ERROR(CheckNumbers("starts", said.starts(), priced ? 0 : cells, 0));
  RETURN_IF_ERROR(CheckNumbers("prices", said.prices(), costing ? 0 : cells));
  RETURN_IF_ERROR(CheckNumbers("expanded", said.expanded(), rows, costing ? 0 : -lp::kInfinity));
  RETURN_IF_ERROR(CheckNumbers("cost_ceiling", std::array{said.cost_ceiling()}, 1, 0));
  RETURN_IF_ERROR(CheckNumbers("expansion_ceiling", said.expansion_ceiling(),
                               cut || !said.expansion_ceiling().empty() ? rows : 0, 0));
  RETURN_IF_ERROR(CheckNumbers("certified", said.certified(), certificates, 0, 1));
  return CheckNumbers("certificate_dates", said.certificate_dates(), cut ? certificates : 0);
}

// The cut needs a certificate to be whole and to last, and an average price that (3) allows.
absl::Status CheckMeaning(const Firm& firm, const Announcement& read, bool priced) {
  const Schedule<Route>& certified = read.invested.certified;
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      const double before = t > Period(0) ? certified(t - 1, r) : 0;
      if (certified(t, r) != 1 && (certified(t, r) != 0 || before != 0)) {
        return absl::FailedPreconditionError("certified holds a fraction, or a lapse");
      }
      if (!priced) continue;
      const StartCosts costs = StartCostsUnder(read.cost_ceiling, firm, t, r);
      if (read.prices(t, r) < -costs.less || read.prices(t, r) > costs.more) {
        return absl::FailedPreconditionError("prices holds one beyond the cost of reconfiguring");
      }
    }
  }
  return absl::OkStatus();
}

absl::Status ReadAllotting(const Firm& firm, const proto::Announcement& said, Announcement& read) {
  const proto::Allotting& allotting = said.allotting();
  read.allotment_prices = read.allotment_metric = NoAllotment(firm);
  RETURN_IF_ERROR(TakeAllotment("the allotment", allotting.allotment(),
                                read.invested.allotment.emplace(NoAllotment(firm)), 0));
  if (said.kind() == proto::Announcement::CONFIGURATION) return absl::OkStatus();
  RETURN_IF_ERROR(
      TakeAllotment("the allotment's price", allotting.prices(), read.allotment_prices));
  if (said.kind() == proto::Announcement::PRICES) return absl::OkStatus();
  constexpr int kMost = kLargestMetricExponent;
  std::vector<double>& share = read.allotment_metric.share.values();
  std::vector<double>& added = read.allotment_metric.added.values();
  RETURN_IF_ERROR(
      CheckNumbers("share_metric", allotting.share_metric(), share.size(), -kMost, kMost));
  RETURN_IF_ERROR(
      CheckNumbers("added_metric", allotting.added_metric(), added.size(), -kMost, kMost));
  std::ranges::transform(allotting.share_metric(), share.begin(), FromMetricExponent);
  // Where nothing is built, nothing can be added.
  std::ranges::transform(allotting.added_metric(), said.expanded(), added.begin(),
                         [](int n, double built) { return built > 0 ? FromMetricExponent(n) : 0; });
  return absl::OkStatus();
}

absl::StatusOr<Announcement> CheckAndRead(const Firm& firm, const proto::Announcement& said,
                                          bool allotted) {
  if (!proto::Announcement::Kind_IsValid(said.kind()) || said.stock_given() ||
      !said.stock().empty()) {
    return absl::FailedPreconditionError("it is of an unknown kind");
  }
  RETURN_IF_ERROR(CheckTables(firm, said));
  RETURN_IF_ERROR(CheckStep(firm, said));
  if (said.has_settings()) RETURN_IF_ERROR(CheckMethodSettings(said.settings()));
  const bool priced = said.kind() == proto::Announcement::PRICES;
  Announcement read;
  read.starts = Unpack(firm, firm.routes(), said.starts());
  read.prices = Unpack(firm, firm.routes(), said.prices());
  read.invested = {Unpack(firm, firm.capacity_rows(), said.expanded()),
                   UnpackUncertified(firm, said.certified())};
  read.expansion_ceiling = Unpack(firm, firm.capacity_rows(), said.expansion_ceiling());
  if (said.cost_ceiling() > 0) read.cost_ceiling = said.cost_ceiling();
  RETURN_IF_ERROR(CheckMeaning(firm, read, priced));
  if (allotted) RETURN_IF_ERROR(ReadAllotting(firm, said, read));
  if (priced || said.wants_cut()) {
    read.certificate_dates = UnpackUncertified(firm, said.certificate_dates());
  }
  if (said.kind() == proto::Announcement::STEP) {
    read.metric.emplace(firm, read.invested.certified, said.metric());
    read.typical_prices = {firm.periods(), firm.technologies()};
    std::ranges::transform(said.metric().prices(), read.typical_prices.values().begin(),
                           FromMetricExponent);
    read.accuracy = said.accuracy();
  }
  return read;
}

}  // namespace

absl::StatusOr<Announcement> ReadAnnouncement(const Firm& firm, const proto::Announcement& said,
                                              bool allotted) {
  absl::StatusOr<Announcement> read = CheckAndRead(firm, said, allotted);
  if (read.ok()) return read;
  return absl::FailedPreconditionError(absl::StrCat("refused the announcement of round ",
                                                    said.round(), ": ", read.status().message()));
}

}  // namespace fabplan::subproblem
