// A manager whose view is within the limit on its size, and still too large for its machine.
#include <new>

#include "gmock/gmock.h"

#include "agents/app/private_tables.h"
#include "agents/protocol/manager.h"
#include "common/model/party.h"
#include "common/policy/policy_settings.h"
#include "common/protocol/wire.h"
#include "tests/support/paths.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

TEST(Memory, AManagerThatRunsOutRefusesAndNamesTheCure) {
  const PrivateData data = Must(ReadPrivateData(ExampleCase("tiny"), kProduct, std::nullopt));
  const auto too_large = [](const Firm&, const View&, int) -> std::unique_ptr<Bidder> {
    throw std::bad_alloc();
  };
  Manager manager(data, {{}, absl::InfiniteDuration(), 1, too_large});
  proto::Message request;
  request.set_session(1);
  request.set_exchange(kProposalExchange);
  *request.mutable_proposal()->mutable_basis() = data.hello().basis();
  *request.mutable_proposal()->mutable_policy() = Must(LoadPolicySettings("none"));
  manager.Receive(request.SerializeAsString());
  request.set_exchange(kRelayExchange);
  request.mutable_disclosure();
  const Effects effects = manager.Receive(request.SerializeAsString());
  ASSERT_EQ(effects.to_send.size(), 1);
  const proto::Refusal refusal = Must(Decode(*effects.to_send[0].message)).refusal();
  EXPECT_TRUE(refusal.bad_input());
  EXPECT_THAT(refusal.reason(), testing::HasSubstr("run out of memory; negotiate on fewer"));
}

}  // namespace
}  // namespace fabplan::test
