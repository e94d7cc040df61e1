// What all three parties know of policies: their settings, and the size of a disclosure.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "common/base/status.h"
#include "common/policy/policy_name.h"
#include "proto/disclosure.pb.h"
#include "proto/policy.pb.h"

namespace fabplan {

// The settings of `--policy`: a name, a script or a protobuf text file, and then any number of
// `:NAME=VALUE` or `:MANAGER.NAME=VALUE`. `alpha` and `stages` override those. The settings are
// canonical: both managers' policies and alpha are filled in, and nothing else that has no effect
// is, so that equal settings serialise alike. A script gets its absolute path, but need not be on
// this machine.
absl::StatusOr<proto::PolicySettings> LoadPolicySettings(const std::string& policy,
                                                         std::optional<double> alpha = {},
                                                         std::optional<int> stages = {});

// `--policy` without the `:NAME=VALUE` at its end.
std::string WithoutOverrides(const std::string& policy);

// A script has its file name alone.
proto::PolicySettings WithoutFolders(proto::PolicySettings settings);

// As `party` is sent them: without folders, and with no more of another manager than the name of
// its policy. A division's own is `product`, and it is sent nothing of the other divisions'.
proto::PolicySettings PartFor(const proto::PolicySettings& settings, const std::string& party);

// InvalidArgument, calling it `name`, unless `level` is one that a stand-in can have.
absl::Status CheckStandIn(const std::string& name, double level);

// "5%" for 0.05.
std::string ShowStandIn(double level);

// The manager's script, or nothing if its policy is built in.
std::vector<std::string> ScriptsOf(const proto::PolicySettings& settings,
                                   const std::string& manager);

inline int MostStages(const proto::PolicySettings& settings) {
  return settings.has_stages() ? settings.stages() : 1;
}

// For settings that came over the wire or from a log. InvalidArgument unless they are as
// LoadPolicySettings gives them.
absl::Status CheckPolicySettings(const proto::PolicySettings& settings);

// Manufacturing, product, and each division that has a policy of its own.
std::vector<std::string> PolicyHolders(const proto::PolicySettings& settings);

// A division that has no policy of its own has product's. To change it gives the division one.
const proto::ManagerPolicy& PolicyOf(const proto::PolicySettings& settings,
                                     const std::string& manager);
proto::ManagerPolicy& MutablePolicyOf(proto::PolicySettings& settings, const std::string& manager);

// The `policy` of result.json: "buckets:3", a file's own name, or "manufacturing=full
// product=none".
std::string PolicyLabel(const proto::PolicySettings& settings);

std::int64_t CountNumbers(const proto::Disclosure& disclosure);

// Such as "costs, rules and 2 demand tables".
std::string DescribeDisclosure(const proto::Disclosure& disclosure);

}  // namespace fabplan
