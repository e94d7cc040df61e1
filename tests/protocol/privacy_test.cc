#include <cstring>

#include "gmock/gmock.h"

#include "agents/stand_in/stand_in.h"
#include "analysis/case/case.h"
#include "common/policy/policy_settings.h"
#include "common/protocol/wire.h"
#include "tests/protocol/tampering.h"
#include "tests/support/paths.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

using testing::HasSubstr;

// Every byte that any party sends.
std::string Wiretap(Scene scene) {
  std::string wire;
  scene.intercept = Tampering([&](const std::string&, std::string& bytes) { wire += bytes; });
  EXPECT_OK(Simulate(scene).fault);
  return wire;
}

// How many periods of the scenario tables of `small` appear, as the wire would carry them.
int ScenarioRowsIn(const std::string& wire) {
  const Case whole = Must(ReadCase(ExampleCase("small")));
  int found = 0;
  const auto search = [&](const auto& scenarios) {
    for (const auto& scenario : scenarios) {
      for (Period t : whole.firm.periods()) {
        const std::span<const double> row = scenario.table.In(t);
        found += wire.find(reinterpret_cast<const char*>(row.data()), 0, row.size_bytes()) !=
                 std::string::npos;
      }
    }
  };
  search(whole.manufacturing.scenarios);
  search(whole.product.scenarios);
  return found;
}

TEST(Privacy, NoScenarioTableIsOnTheWireUnderNoneOrPartial) {
  EXPECT_EQ(ScenarioRowsIn(Wiretap({.case_name = "small", .policy = "none"})), 0);
  EXPECT_EQ(ScenarioRowsIn(Wiretap({.case_name = "small", .policy = "partial"})), 0);
  // The search does find them where they are sent: 6 + 6 scenarios of 3 periods.
  EXPECT_EQ(ScenarioRowsIn(Wiretap({.case_name = "small", .policy = "full", .max_rounds = 1})), 36);
}

TEST(Privacy, SealingHidesEvenFullDisclosuresAndChangesNothingElse) {
  EXPECT_EQ(ScenarioRowsIn(
                Wiretap({.case_name = "small", .policy = "full", .max_rounds = 5, .sealed = true})),
            0);
  EXPECT_TRUE(Simulate({.sealed = true}).plan == Simulate({}).plan);
}

TEST(Privacy, HeadquartersCannotAlterOrReplaceASealedDisclosure) {
  const auto relaying = [](const std::function<void(proto::Disclosed&)>& edit) {
    return Simulate(
        {.sealed = true, .intercept = Editing(kHeadquarters, [&](proto::Message& message) {
                           if (message.has_disclosure()) edit(*message.mutable_disclosure());
                         })});
  };
  const Outcome altered = relaying([](auto& relay) { relay.mutable_content()->back() ^= 1; });
  EXPECT_THAT(std::string(altered.fault.message()), HasSubstr("refusal from"));
  EXPECT_EQ(altered.result.rounds(), 0);
  ExpectAllStopWith(relaying([](auto& relay) { relay.Clear(); }), HasSubstr("is not sealed"));
}

// What the managers answered, as headquarters logged it.
std::vector<std::string> AnswersIn(const Outcome& outcome) {
  EXPECT_OK(outcome.fault);
  std::vector<std::string> answers;
  for (const proto::Message& message : MessagesIn(outcome.log)) {
    if (message.has_disclosure()) answers.push_back(message.disclosure().SerializeAsString());
    if (message.has_bid()) answers.push_back(message.bid().SerializeAsString());
  }
  return answers;
}

Case WithStandIns(const StandIn& of_manufacturing, const StandIn& of_product) {
  Case whole = Must(ReadCase(ExampleCase("tiny")));
  whole.manufacturing = Perturbed(whole.firm, whole.manufacturing, of_manufacturing);
  whole.product = Perturbed(whole.firm, whole.product, of_product);
  return whole;
}

TEST(StandIn, AManagerSendsWhatOneWouldThatWasGivenItAsItsTrueTables) {
  const Case given =
      WithStandIns(OwnStandIn(0.1, SimulatedSecretKey(0)), OwnStandIn(0.05, SimulatedSecretKey(1)));
  const auto fingerprints = [](const Outcome& outcome) {
    std::string all;
    for (const proto::Message& message : MessagesIn(outcome.log)) {
      for (const proto::Fingerprint& table : message.hello().tables()) all += table.digest();
    }
    return all;
  };
  for (const char* policy : {"simple", "partial", "adaptive", "full"}) {
    SCOPED_TRACE(policy);
    const Outcome guarded = Simulate({.policy = policy, .sealed = true, .stand_ins = {0.1, 0.05}});
    const Outcome plain = Simulate({.whole = &given, .policy = policy, .sealed = true});
    EXPECT_GT(AnswersIn(guarded).size(), 10);
    EXPECT_TRUE(AnswersIn(guarded) == AnswersIn(plain));
    EXPECT_EQ(fingerprints(guarded), fingerprints(plain));
    EXPECT_FALSE(AnswersIn(guarded) == AnswersIn(Simulate({.policy = policy, .sealed = true})));
  }
}

TEST(StandIn, SoDoesOneWhosePolicyOrdersIt) {
  const std::string policy = "full:product.stand_in=0.05:seed=3";
  const Case given = WithStandIns({}, OrderedStandIn(Must(LoadPolicySettings(policy)).product()));
  const Outcome ordered = Simulate({.policy = policy});
  EXPECT_TRUE(AnswersIn(ordered) == AnswersIn(Simulate({.whole = &given, .policy = "full"})));
  EXPECT_EQ(ordered.result.stand_in().manufacturing(), 0);
  EXPECT_EQ(ordered.result.stand_in().product(), 0.05);
  EXPECT_THAT(ordered.result.reason(),
              HasSubstr("bound are for the stand-ins, with noise of 5% in product's tables"));
}

TEST(StandIn, HeadquartersCanRaiseItButNeitherLowerNorRedrawIt) {
  const auto under = [](const char* policy) {
    return Simulate({.policy = policy, .max_rounds = 5, .sealed = true, .stand_ins = {0, 0.05}});
  };
  const std::vector<std::string> own = AnswersIn(under("full"));
  for (const char* policy :
       {"full:stand_in=0", "full:product.stand_in=0.01", "full:product.stand_in=0.05:seed=9"}) {
    const Outcome outcome = under(policy);
    EXPECT_TRUE(AnswersIn(outcome) == own) << policy;
    EXPECT_EQ(outcome.result.stand_in().product(), 0.05);
  }
  const Outcome raised = under("full:product.stand_in=0.1");
  EXPECT_FALSE(AnswersIn(raised) == own);
  EXPECT_EQ(raised.result.stand_in().product(), 0.1);
}

TEST(StandIn, IsTheSameOnResumingAndMayNotChange) {
  const std::string cut = Simulate({.max_rounds = 4, .sealed = true, .stand_ins = {0, 0.05}}).log;
  EXPECT_TRUE(Simulate({.log = cut, .sealed = true, .stand_ins = {0, 0.05}}).plan ==
              Simulate({.sealed = true, .stand_ins = {0, 0.05}}).plan);
  EXPECT_THAT(std::string(Simulate({.log = cut, .sealed = true}).fault.message()),
              HasSubstr("product began the negotiation with stand_in: 0.05"));
}

TEST(Privacy, AManagerIsToldNothingOfTheOthersSettings) {
  const Outcome outcome =
      Simulate({.policy = "partial:product.table_factor=1.2:product.stand_in=0.1", .sealed = true});
  ASSERT_OK(outcome.fault);
  const auto proposed = [](const Outcome& run, int m) {
    return MessagesIn(run.manager_logs[m]).front().proposal().ShortDebugString();
  };
  EXPECT_EQ(proposed(outcome, 0), proposed(Simulate({.max_rounds = 1, .sealed = true}), 0));
  EXPECT_THAT(proposed(outcome, 1), HasSubstr("table_factor: 1.2"));
}

// Releases up to 0.2.0 proposed all the settings to both, and disclosures were sealed to those.
TEST(Privacy, ANegotiationThatBeganWithWholeProposalsGoesOnWithThem) {
  const std::string policy = "partial:product.table_factor=1.2";
  const auto as_released = [&](proto::Message& message) {
    if (!message.has_proposal()) return;
    message.mutable_proposal()->clear_own_part();
    *message.mutable_proposal()->mutable_policy() = Must(LoadPolicySettings(policy));
  };
  std::vector<proto::Record> records =
      RecordsOf(Simulate({.policy = policy,
                          .max_rounds = 3,
                          .sealed = true,
                          .intercept = Editing(kHeadquarters, as_released)})
                    .log);
  for (proto::Record& record : records) {
    if (!record.has_traffic()) continue;
    proto::Message message = Must(Decode(record.message()));
    as_released(message);
    record.set_message(message.SerializeAsString());
  }
  const Outcome resumed = Simulate({.policy = policy, .log = LogOf(records), .sealed = true});
  ASSERT_OK(resumed.fault);
  EXPECT_EQ(resumed.result.status(), "optimal");
}

TEST(Counts, AreOfWhatCrossedTheWire) {
  double disclosure_bytes = 0;
  double bid_bytes = 0;
  double least_bid_numbers = 0;
  const Outcome outcome =
      Simulate({.intercept = Editing(kProduct, [&](proto::Message& message) {
                  const auto bytes = static_cast<double>(message.ByteSizeLong());
                  if (message.has_disclosure()) disclosure_bytes += bytes;
                  if (message.has_bid()) bid_bytes += bytes;
                  for (const auto& scenario : message.bid().scenarios()) {
                    least_bid_numbers += 1 + scenario.costs_size() + scenario.start_slopes_size();
                  }
                })});
  const proto::Result::Sent& sent = outcome.result.sent().product();
  EXPECT_EQ(sent.disclosure_bytes(), disclosure_bytes);
  EXPECT_EQ(sent.bid_bytes(), bid_bytes);
  EXPECT_GT(sent.bid_numbers(), least_bid_numbers);
  EXPECT_LT(sent.bid_numbers(), bid_bytes / sizeof(double));
  // Two costs and a mean for 3 technologies in 2 periods, two terms for 4 routes, a probability.
  EXPECT_EQ(sent.disclosure_numbers(), 3 * 6 + 2 * 4 + 1);
  EXPECT_EQ(Simulate({.policy = "none"}).result.sent().product().disclosure_numbers(), 0);
}

}  // namespace
}  // namespace fabplan::test
