// What `advance` does with a budget that is all but spent, and with stock.
#include "analysis/planning/advance.h"

#include "gmock/gmock.h"

#include "common/model/party.h"
#include "tests/planning/small_case.h"
#include "tests/support/paths.h"
#include "tests/support/process.h"

namespace fabplan::test {
namespace {

using testing::HasSubstr;

// The plan passes a budget of 1,001,000,000 by 0.50, which is forgiven. Of the 2,000,000 that it
// has still to spend, that would not be.
TEST(AdvancedBudget, StillAllowsTheRestOfAnAcceptedPlan) {
  const ScratchFolder scratch;
  WriteSmallCase(
      scratch / "case",
      {{"firm/periods", "period\nP1\nP2\n"},
       {"firm/routes", "technology,facility,production_cost,certified\nA,N,10,yes\nA,G,10,no\n"},
       {"manufacturing/capacity", "facility,capacity\nN,100\nG,100\n"},
       {"manufacturing/utilization", "facility,target,idle_cost\nN,0,0\nG,0,0\n"},
       {"headquarters/expansions", kOffersHeader + std::string("N,P1,0,100000,50000000,15000\n")},
       {"headquarters/certifications", "technology,facility,cost\nA,G,2000000\n"},
       {"headquarters/rules",
        "rule,technology,facility,period,value\nmax_capital,,,,1001000000\n"
        "force_certification,A,G,,\n"}});
  WriteCsvFiles(scratch / "plan", {{"configuration",
                                    "technology,facility,period,wafer_starts\n"
                                    "A,N,P1,100\nA,N,P2,100\nA,G,P1,0\nA,G,P2,0\n"},
                                   {"expansions", "facility,period,size\nN,P1,63266.6667\n"},
                                   {"certifications", "technology,facility,period\nA,G,P2\n"}});
  RunToEnd({"fabplan", "advance", scratch / "case", scratch / "plan", "--periods", "1", "--out",
            scratch / "next", "--plan-out", scratch / "rest"});
  EXPECT_EQ(Must(ReadCase(scratch / "next")).options.rules.back().value, 2e6);
  const Finished rest = RunToEnd({"fabplan", "evaluate", scratch / "next", scratch / "rest"});
  EXPECT_EQ(rest.exit_status, 0) << rest.errors;
}

// The fab makes 100 a week throughout, so 50 a week for 52 weeks wait for the second year.
TEST(AdvancedStock, IsStatedAndOnRequestCarried) {
  const ScratchFolder scratch;
  WriteSmallCase(scratch / "case",
                 {{"firm/periods", "period,weeks\n2027,52\n2028,52\n"},
                  {"product/demand", "technology,period,demand\nA,2027,50\nA,2028,150\n"}});
  const Case whole = Must(ReadCase(scratch / "case"));
  const Plan plan{{whole.firm.periods(), whole.firm.routes(), 100}, {}, {}};
  for (const std::vector<std::string>& parties :
       {std::vector<std::string>{kHeadquarters, kManufacturing, kProduct}, {kProduct}}) {
    for (const bool carry : {false, true}) {
      const AdvancedCase next = Must(Advance({parties, whole}, plan, 1, carry));
      EXPECT_THAT(next.to_refresh, testing::Contains(HasSubstr("is 2,600 wafers of \"A\"")));
      EXPECT_EQ(next.parts.tables.product.terms.opening_stock[Technology(0)], carry ? 2600 : 0);
    }
  }
}

}  // namespace
}  // namespace fabplan::test
