// What a division hears, read from its own log.
#include "common/model/divisions.h"

#include <string>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"

#include "analysis/case/divide.h"
#include "common/protocol/proto_conversion.h"
#include "common/protocol/wire.h"
#include "proto/disclosure.pb.h"
#include "tests/support/paths.h"
#include "tests/support/simulation.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

using testing::HasSubstr;

Case ThreeDivisions() { return Must(Divide(Must(ReadCase(ExampleCase("small"))), 3)); }

std::vector<proto::Message> HeardIn(const std::string& log) {
  std::vector<proto::Message> heard;
  for (const proto::Record& record : RecordsOf(log)) {
    if (!record.has_traffic() || record.traffic().outgoing()) continue;
    heard.push_back(Must(Decode(record.message())));
  }
  return heard;
}

TEST(Divisions, HearOnlyOfTheirOwnTechnologies) {
  const Case whole = ThreeDivisions();
  const Outcome outcome = Simulate(
      {.whole = &whole, .policy = "partial:product-line-02.table_factor=1.25", .max_rounds = 6});
  ASSERT_OK(outcome.fault);
  for (int m = 1; m <= 3; ++m) {
    const SubFirm own = SubFirmOf(whole.firm, m);
    const int cells = own.firm.periods().size() * own.firm.routes().size();
    int disclosures = 0, announcements = 0, closes = 0;
    for (const proto::Message& message : HeardIn(outcome.manager_logs[m])) {
      if (message.has_proposal()) {
        EXPECT_THAT(message.proposal().policy().division(), testing::IsEmpty());
        EXPECT_EQ(message.proposal().policy().product().has_misreport(), m == 2);
      } else if (message.has_disclosure()) {
        ++disclosures;
        proto::Disclosure said;
        ASSERT_TRUE(said.ParseFromString(message.disclosure().content()));
        EXPECT_THAT(message.disclosure().parts(), testing::IsEmpty());
        EXPECT_FALSE(said.has_product());
        EXPECT_EQ(said.manufacturing().max_share_size(), own.firm.routes().size());
      } else if (message.has_announcement()) {
        ++announcements;
        EXPECT_THAT(message.announcement().starts_size(), testing::AnyOf(0, cells));
        EXPECT_THAT(message.announcement().prices_size(), testing::AnyOf(0, cells));
        EXPECT_EQ(message.announcement().certified_size(),
                  own.firm.periods().size() * std::ssize(own.firm.UncertifiedRoutes()));
      } else {
        ++closes;
        const Plan plan = Must(FromProto(message.close().plan(), own.firm));
        EXPECT_TRUE(plan.starts == own.Cut(outcome.plan->starts));
        EXPECT_THAT(plan.allotments, testing::IsEmpty());
        EXPECT_EQ(message.close().objective(), 0);
      }
    }
    EXPECT_EQ(disclosures, 1);
    EXPECT_GE(announcements, 6);
    EXPECT_EQ(closes, 1);
  }
}

TEST(Divisions, CannotOpenWhatIsSealedForAnother) {
  const Case whole = ThreeDivisions();
  const Outcome outcome =
      Simulate({.whole = &whole,
                .sealed = true,
                .intercept = Editing(kManufacturing, [](proto::Message& message) {
                  if (message.has_disclosure())
                    message.mutable_disclosure()->mutable_parts()->SwapElements(0, 1);
                })});
  EXPECT_THAT(std::string(outcome.fault.message()), HasSubstr("seal"));
  EXPECT_EQ(outcome.result.rounds(), 0);
}

TEST(Divisions, AreNotToldWhyAnotherRefused) {
  const Case whole = ThreeDivisions();
  const Interceptor refuse = Editing("product-line-01", [](proto::Message& message) {
    if (message.has_bid()) message.mutable_refusal()->set_reason("a secret");
  });
  const Outcome outcome = Simulate({.whole = &whole, .intercept = refuse});
  EXPECT_THAT(std::string(outcome.fault.message()), HasSubstr("a secret"));
  EXPECT_THAT(outcome.manager_logs[2], testing::Not(HasSubstr("a secret")));
  EXPECT_EQ(outcome.managers[2].status().message(),
            "headquarters stopped: it could not go on with product-line-01");
}

TEST(Divisions, MustEachGetAPartOfManufacturingsDisclosure) {
  const Case whole = ThreeDivisions();
  const Interceptor drop = Editing(kManufacturing, [](proto::Message& message) {
    if (message.has_disclosure()) message.mutable_disclosure()->mutable_parts()->RemoveLast();
  });
  EXPECT_THAT(std::string(Simulate({.whole = &whole, .intercept = drop}).fault.message()),
              HasSubstr("its content is not as described"));
}

}  // namespace
}  // namespace fabplan::test
