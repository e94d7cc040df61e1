#include "tests/method/negotiate.h"

#include <algorithm>
#include <cmath>

#include "analysis/extensive_form/extensive_form.h"
#include "common/model/divisions.h"
#include "common/policy/policy_settings.h"
#include "tests/support/status.h"

namespace fabplan::test {

std::vector<View> Views(const Case& whole, const std::string& policy, double alpha) {
  return Must(ViewsOf(whole, Must(LoadPolicySettings(policy, alpha))));
}

Talks::Talks(const Case& whole, const std::vector<View>& views, double gap, int threads,
             const Start& start, const proto::MethodSettings& settings)
    : method_(MakeMethod(whole.firm, whole.options, gap, settings, start)), bids_(views.size()) {
  for (int m = 0; m < std::ssize(views); ++m) {
    bidders_.emplace_back(firms_.emplace_back(SubFirmOf(whole.firm, m).firm), views[m], threads);
  }
}

absl::StatusOr<Move::Kind> Talks::TryToPlay(
    const std::function<void(std::vector<proto::Bid>&)>& tamper, const StopRequested& stop) {
  ASSIGN_OR_RETURN(move_, method_->Next(stop));
  if (move_.kind != Move::Kind::kAnnounce) return move_.kind;
  for (size_t m = 0; m < bids_.size(); ++m) {
    ASSIGN_OR_RETURN(bids_[m], bidders_[m].Answer(move_.announcements[m]));
  }
  if (tamper) tamper(bids_);
  RETURN_IF_ERROR(method_->Accept(bids_));
  return move_.kind;
}

Move::Kind Talks::Play() { return Must(TryToPlay({})); }

Move::Kind Talks::PlayOut() {
  while (Play() == Move::Kind::kAnnounce) {
  }
  return move_.kind;
}

namespace {

// No start is a millionth of the largest, and no size is a hair off a whole number.
void ExpectNoResidues(const Case& whole, const Plan& plan) {
  const double largest = std::ranges::max(plan.starts.values());
  const StartLimits limits = LimitsOnStarts(whole.firm, whole.options);
  for (size_t k = 0; k < plan.starts.values().size(); ++k) {
    const double starts = plan.starts.values()[k];
    if (starts > limits.least.values()[k]) {
      EXPECT_GT(starts, 1e-6 * largest);
    }
  }
  for (const Expansion& expansion : plan.expansions) {
    const double off = std::abs(expansion.size - std::round(expansion.size));
    EXPECT_TRUE(off == 0 || off > 1e-9 * expansion.size || expansion.size < 1e-9) << off;
  }
}

}  // namespace

void ExpectProof(const Case& whole, const std::vector<View>& views, double gap, double optimum,
                 double overlooked, const proto::MethodSettings& settings) {
  Talks talks(whole, views, gap, 1, {}, settings);
  double bound = 0;
  const double slack = 2e-6 * optimum + 1e-9;  // The references are solved to 1e-6.
  while (talks.Play() == Move::Kind::kAnnounce) {
    ASSERT_GE(talks.bounds().lower_bound, bound - slack);
    bound = talks.bounds().lower_bound;
  }
  const Bounds& end = talks.bounds();
  EXPECT_EQ(talks.last_move().kind, Move::Kind::kProven) << "gap " << end.gap();
  EXPECT_LE(end.lower_bound, optimum + slack);
  EXPECT_GE(end.objective, optimum - slack);
  EXPECT_LE(end.objective * (1 - gap), optimum + slack);
  ASSERT_OK(CheckPlan(whole.firm, whole.options, *end.plan));
  ExpectNoResidues(whole, *end.plan);
  const double cost = Must(CostUnderViews(whole.firm, whole.options, views, *end.plan));
  EXPECT_LE(cost, end.objective + slack);
  EXPECT_GE(cost, end.objective - slack - overlooked);
}

void ExpectAgreement(const Case& whole, const std::vector<View>& views, double gap,
                     double overlooked) {
  ExpectProof(whole, views, gap,
              Must(SolveExtensiveForm(whole.firm, whole.options, views)).objective, overlooked);
}

}  // namespace fabplan::test
