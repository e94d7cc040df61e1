// What replay, resume and the protocol rely on in the coordinator and the bidders.
#include <algorithm>
#include <cmath>
#include <map>

#include "gmock/gmock.h"

#include "agents/subproblem/proximal_step.h"
#include "analysis/case/generator.h"
#include "headquarters/benders/incumbent.h"
#include "tests/method/negotiate.h"
#include "tests/support/paths.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

using testing::HasSubstr;

class Parties : public testing::Test {
 protected:
  const Case whole_ = Must(ReadCase(ExampleCase("life-cycles")));
  const std::vector<View> views_ = Views(whole_, "partial");
};

TEST_F(Parties, ThreadsChangeNoByteOfAnyBid) {
  Talks alone(whole_, views_, 1e-3, 1);
  Talks together(whole_, views_, 1e-3, 3);
  while (alone.Play() == Move::Kind::kAnnounce) {
    together.Play();
    for (size_t m = 0; m < kManagers.size(); ++m) {
      ASSERT_EQ(alone.last_bids()[m].SerializeAsString(),
                together.last_bids()[m].SerializeAsString());
    }
  }
  EXPECT_EQ(alone.bounds().plan, together.bounds().plan);
}

// Smaller steps than this one do not wake the threads.
TEST(ThreadedStep, ChangesNoByteOfAnyBid) {
  const Case whole = Must(Generate({.size = {40, 4, 5, 20, 20}}));
  const std::vector<View> views = Views(whole, "full");
  ASSERT_GE(views[0].joint_scenarios.size() * 40 * 4 * 5, subproblem::kLeastWorkForThreads);
  Talks talks(whole, Views(whole, "expected"), 1e-3);
  Bidder alone(whole.firm, views[0], 1);
  Bidder together(whole.firm, views[0], 3);
  for (int steps = 0; steps < 3 && talks.Play() == Move::Kind::kAnnounce;) {
    const proto::Announcement& said = talks.last_move().announcements[0];
    if (said.kind() != proto::Announcement::STEP) continue;
    EXPECT_EQ(Must(alone.Answer(said)).SerializeAsString(),
              Must(together.Answer(said)).SerializeAsString());
    ++steps;
  }
}

TEST_F(Parties, ABidderForgetsAllOnAFreshStart) {
  Bidder veteran(whole_.firm, views_[1], 1);
  for (int pass = 0; pass < 2; ++pass) {
    Talks talks(whole_, views_, 1e-3);
    for (int round = 0; round < 20; ++round) {
      ASSERT_EQ(talks.Play(), Move::Kind::kAnnounce);
      EXPECT_EQ(Must(veteran.Answer(talks.last_move().announcements[1])).SerializeAsString(),
                talks.last_bids()[1].SerializeAsString());
    }
  }
}

// The sizes of one round's messages of each kind, with the numbers that vary in length left out.
std::map<int, std::array<size_t, 4>> MessageSizes(const Case& whole, const char* policy,
                                                  double& objective) {
  std::map<int, std::array<size_t, 4>> sizes;
  Talks talks(whole, Views(whole, policy), 1e-4);
  while (talks.Play() == Move::Kind::kAnnounce) {
    std::vector<proto::Announcement> said = talks.last_move().announcements;
    for (proto::Announcement& each : said) each.clear_metric();
    sizes.try_emplace(said[0].kind(), std::array{said[0].ByteSizeLong(), said[1].ByteSizeLong(),
                                                 talks.last_bids()[0].ByteSizeLong(),
                                                 talks.last_bids()[1].ByteSizeLong()});
  }
  objective = talks.bounds().objective;
  return sizes;
}

template <typename I>
void HalveTheFirstAndReverse(std::vector<Scenario<I>>& scenarios) {
  scenarios[0].probability /= 2;
  scenarios.push_back(scenarios[0]);
  std::ranges::reverse(scenarios);
}

TEST(PooledBids, DependOnTheDistributionAlone) {
  const Case whole = Must(ReadCase(ExampleCase("tiny")));
  Case halved = whole;
  for (int times = 0; times < 3; ++times) {
    HalveTheFirstAndReverse(halved.product.scenarios);
    HalveTheFirstAndReverse(halved.manufacturing.scenarios);
  }
  for (const char* policy : {"none", "partial", "full"}) {
    double objective = 0;
    double halved_objective = 0;
    const auto sizes = MessageSizes(whole, policy, objective);
    EXPECT_EQ(sizes.size(), 3U);
    EXPECT_EQ(MessageSizes(halved, policy, halved_objective), sizes);
    EXPECT_NEAR(halved_objective, objective, 1e-4 * objective);

    Bidder other(halved.firm, Views(halved, policy)[1], 1);
    // Under `full` the pairs are dealt out by their positions, so a manager's half is another.
    for (Talks talks(whole, Views(whole, policy), 1e-2);
         policy != std::string("full") && talks.Play() == Move::Kind::kAnnounce;) {
      const proto::ScenarioBid bid =
          Must(other.Answer(talks.last_move().announcements[1])).scenarios(0);
      for (int t = 0; t < bid.costs_size(); ++t) {
        EXPECT_NEAR(bid.costs(t), talks.last_bids()[1].scenarios(0).costs(t), 1e-6 * objective);
      }
    }
  }
}

TEST_F(Parties, TheOrderOfScenariosChangesNoByteOfAnyBid) {
  std::vector<View> reversed = views_;
  for (View& view : reversed) std::ranges::reverse(view.joint_scenarios);
  Talks one(whole_, views_, 1e-2);
  Talks other(whole_, reversed, 1e-2);
  while (one.Play() == Move::Kind::kAnnounce) {
    other.Play();
    ASSERT_EQ(one.last_bids()[1].SerializeAsString(), other.last_bids()[1].SerializeAsString());
  }
}

TEST_F(Parties, AFinishedNegotiationGoesOnToATighterGap) {
  Talks talks(whole_, views_, 0.05);
  ASSERT_EQ(talks.PlayOut(), Move::Kind::kProven);
  ASSERT_GT(talks.bounds().gap(), 1e-4);
  talks.method().SetGap(1e-4);
  EXPECT_EQ(talks.PlayOut(), Move::Kind::kProven);
  EXPECT_LE(talks.bounds().gap(), 1e-4);
}

TEST_F(Parties, AStopInsideTheMasterLeavesTheBounds) {
  Talks talks(whole_, views_, 1e-3);
  while (talks.bounds().lower_bound == 0) talks.Play();
  const double bound = talks.bounds().lower_bound;
  absl::StatusOr<Move::Kind> kind;
  while ((kind = talks.TryToPlay({}, [] { return true; })).ok()) {
  }
  EXPECT_TRUE(absl::IsCancelled(kind.status()));
  EXPECT_EQ(talks.bounds().lower_bound, bound);
}

// Spoils product's bids in rounds of one kind, and gives the fault that ends the negotiation.
std::string FaultFrom(Talks& talks, proto::Announcement::Kind kind,
                      const std::function<void(proto::ScenarioBid&)>& spoil) {
  const auto tamper = [&](std::vector<proto::Bid>& bids) {
    if (talks.last_move().announcements[1].kind() == kind) spoil(*bids[1].mutable_scenarios(0));
  };
  for (;;) {
    const absl::StatusOr<Move::Kind> played = talks.TryToPlay(tamper);
    if (!played.ok()) return std::string(played.status().message());
    if (*played != Move::Kind::kAnnounce) return "no fault";
  }
}

TEST_F(Parties, ACutAboveAKnownCostBreaksAnInvariant) {
  Talks talks(whole_, views_, 1e-3);
  EXPECT_THAT(FaultFrom(talks, proto::Announcement::PRICES,
                        [](auto& bid) { bid.set_costs(0, bid.costs(0) + 1e8); }),
              HasSubstr("a cut claims"));
}

TEST_F(Parties, APlanUnderTheLowerBoundBreaksAnInvariant) {
  Talks talks(whole_, views_, 1e-3);
  while (talks.bounds().lower_bound < 2.5e6) talks.Play();
  EXPECT_THAT(FaultFrom(talks, proto::Announcement::CONFIGURATION,
                        [](auto& bid) { bid.set_costs(0, bid.costs(0) - 2e6); }),
              HasSubstr("under the lower bound"));
}

TEST_F(Parties, WeightsThatDoNotAddUpAreRefused) {
  Talks talks(whole_, views_, 1e-3);
  EXPECT_THAT(
      FaultFrom(talks, proto::Announcement::CONFIGURATION, [](auto& bid) { bid.set_weight(0.4); }),
      HasSubstr("add up to 0.9"));
}

TEST_F(Parties, PricesWithAnotherAverageAreRefused) {
  Talks talks(whole_, views_, 1e-3);
  EXPECT_THAT(FaultFrom(talks, proto::Announcement::PRICES,
                        [](auto& bid) { bid.set_start_slopes(0, bid.start_slopes(0) - 0.01); }),
              HasSubstr("do not average"));
}

TEST_F(Parties, APlanThatBreaksARuleBreaksAnInvariant) {
  Plan plan{{whole_.firm.periods(), whole_.firm.routes()}, {}, {}};
  const ExpansionOption& option = whole_.options.expansions[0];
  plan.expansions.push_back({option.facility, option.period, 2 * option.max_size});
  benders::Incumbent incumbent(whole_.firm, whole_.options, {});
  const absl::Status fault = incumbent.Consider(plan, {}).status();
  EXPECT_TRUE(absl::IsInternal(fault));
  EXPECT_THAT(std::string(fault.message()), HasSubstr("a plan breaks a rule"));
}

TEST_F(Parties, AMalformedAnnouncementIsRefused) {
  Talks talks(whole_, views_, 1e-3);
  talks.Play();
  Bidder bidder(whole_.firm, views_[0], 1);
  const auto refusal = [&](const auto& spoil) {
    proto::Announcement announcement = talks.last_move().announcements[0];
    spoil(announcement);
    return std::string(bidder.Answer(announcement).status().message());
  };
  EXPECT_THAT(refusal([](auto& a) { a.add_starts(1); }), HasSubstr("starts has"));
  EXPECT_THAT(refusal([](auto& a) { a.set_starts(0, NAN); }), HasSubstr("starts holds nan"));
  EXPECT_THAT(refusal([](auto& a) { a.set_expanded(0, -1); }), HasSubstr("expanded holds -1"));
  EXPECT_THAT(refusal([](auto& a) { a.set_certified(0, 2); }), HasSubstr("certified holds 2"));
  EXPECT_THAT(refusal([](auto& a) { a.set_stock_given(true); }), HasSubstr("unknown kind"));
  EXPECT_THAT(refusal([](auto& a) { a.set_certified(0, 0.5); }), HasSubstr("a fraction"));
  EXPECT_THAT(refusal([](auto& a) { a.mutable_settings()->set_made_step(0); }),
              HasSubstr("made_step is 0"));
  EXPECT_EQ(refusal([](auto&) {}), "");
}

TEST_F(Parties, AMalformedBidIsRefused) {
  Talks talks(whole_, views_, 1e-3);
  talks.Play();
  talks.Play();
  const auto refusal = [&](const auto& spoil) {
    proto::Bid bid = talks.last_bids()[0];
    spoil(bid, *bid.mutable_scenarios(0));
    return std::string(talks.method().Check(0, bid).message());
  };
  EXPECT_THAT(refusal([](auto& bid, auto&) { bid.set_round(1); }), HasSubstr("answers round 1"));
  EXPECT_THAT(refusal([](auto& bid, auto&) { bid.add_scenarios(); }), HasSubstr("not pooled"));
  EXPECT_THAT(refusal([](auto&, auto& one) { one.set_weight(0.001); }), HasSubstr("weight"));
  EXPECT_THAT(refusal([](auto&, auto& one) { one.set_costs(0, INFINITY); }), HasSubstr("costs"));
  EXPECT_THAT(refusal([](auto&, auto& one) { one.add_stock(1); }), HasSubstr("stock"));
  EXPECT_EQ(refusal([](auto&, auto&) {}), "");
}

}  // namespace
}  // namespace fabplan::test
