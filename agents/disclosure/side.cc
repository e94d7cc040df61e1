#include "agents/disclosure/side.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "absl/strings/str_cat.h"

#include "agents/disclosure/discloser.h"
#include "agents/disclosure/divisions.h"
#include "agents/disclosure/policies/policy.h"
#include "common/base/display.h"
#include "common/base/random.h"
#include "common/model/party.h"
#include "common/policy/policy_settings.h"

namespace fabplan {
namespace {

// In pairs of scenarios x periods x routes. A manager needs about 70 bytes for each.
constexpr double kLargestView = 1e8;

absl::Status CheckViewSize(const Firm& firm, const std::string& manager, double pairs) {
  const double size = pairs * firm.periods().size() * firm.routes().size();
  if (size <= kLargestView) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      manager, "'s view would have ", ShowAmount(pairs), " pairs of scenarios x ",
      firm.periods().size(), " periods x ", firm.routes().size(), " routes = ", ShowAmount(size),
      " entries, and the limit is ", ShowAmount(kLargestView), "; ", kSmallerView));
}

class Distortion {
 public:
  Distortion(double factor, double noise, const Random& random)
      : factor_(factor), noise_(noise), random_(random) {}

  void Apply(std::vector<double>& values) {
    for (double& value : values) value *= factor_ * random_.Uniform(1 - noise_, 1 + noise_);
  }

  // Optional columns draw last, so that adding one leaves the noise on the others as it was.
  template <typename Terms>
  void ApplyToCosts(Terms& terms) {
    for (const Quantity::Need need : {Quantity::kRequired, Quantity::kOptional}) {
      ForEachField<Terms>([&](const auto& field) {
        if (field.kind == Quantity::kCost && field.need == need)
          Apply((terms.*field.member).values());
      });
    }
  }

 private:
  double factor_;
  double noise_;
  Random random_;
};

void ApplyMisreport(const proto::Misreport& how, const std::string& manager, Information& told) {
  // Streams of their own keep two managers with one seed, and tables and costs, independent.
  int stream = manager == kManufacturing ? 0 : 2;
  if (stream > 0 && manager != kProduct) {
    for (const unsigned char letter : manager) stream = (131 * stream + 2 * letter) % 10'000'000;
  }
  Distortion tables(how.has_table_factor() ? how.table_factor() : 1, how.table_noise(),
                    Random(how.seed(), stream));
  Distortion costs(how.has_cost_factor() ? how.cost_factor() : 1, how.cost_noise(),
                   Random(how.seed(), stream + 1));
  for (FlatScenario& scenario : told.scenarios) tables.Apply(scenario.cells);
  if (told.manufacturing) costs.ApplyToCosts(*told.manufacturing);
  if (told.product) costs.ApplyToCosts(*told.product);
  if (told.deviation) {
    tables.Apply(told.deviation->base.values());
    costs.Apply(told.deviation->above.values());
    costs.Apply(told.deviation->below.values());
  }
}

absl::StatusOr<Information> Understand(const Firm& firm, const std::string& sender,
                                       const std::string& policy,
                                       const proto::Disclosure& disclosure) {
  absl::StatusOr<Information> heard = FromDisclosure(firm, disclosure);
  if (!heard.ok()) return heard;
  if (sender == kManufacturing ? heard->product.has_value() : heard->manufacturing.has_value()) {
    return absl::FailedPreconditionError("it holds the other division's kind of tables");
  }
  if ((heard->scenarios.empty() && !heard->deviation) != (policy == "none")) {
    return absl::FailedPreconditionError(
        absl::StrCat("it holds ", DescribeDisclosure(disclosure), ", but the policy is ", policy));
  }
  return heard;
}

absl::StatusOr<Information> Hear(const Firm& firm, const std::string& sender,
                                 const proto::PolicySettings& settings,
                                 const proto::Disclosure& disclosure) {
  absl::StatusOr<Information> heard =
      Understand(firm, sender, PolicyOf(settings, sender).policy(), disclosure);
  if (heard.ok()) return heard;
  return absl::FailedPreconditionError(
      absl::StrCat("the disclosure from ", sender, " is refused: ", heard.status().message()));
}

// Combinations multiply, so the cure is the most tables that each division could disclose.
absl::Status CheckCombinations(const Firm& firm, double own,
                               const std::vector<Information>& heard) {
  double combinations = own;
  for (const Information& division : heard)
    combinations *= static_cast<double>(division.scenarios.size());
  const double most = std::floor(kLargestView / firm.periods().size() / firm.routes().size());
  if (combinations <= most) return absl::OkStatus();
  const double each =
      std::floor(std::pow(most / own, 1 / static_cast<double>(heard.size())) + 1e-9);
  std::string fitting = each >= 1 ? "none, expected, partial" : "none, expected";
  if (each >= 2)
    absl::StrAppend(&fitting, ", extremes, and buckets:K or clusters:K with K up to ", each);
  return absl::InvalidArgumentError(
      absl::StrCat("manufacturing's view would have ", ShowAmount(combinations),
                   " combinations of its scenarios and the divisions' tables, and the limit for ",
                   firm.periods().size(), " periods x ", firm.routes().size(), " routes is ",
                   ShowAmount(most), "; these policies fit: ", fitting));
}

}  // namespace

Side::Side(const Firm& firm, Information own) : firm_(&firm), own_(std::move(own)) {}

Side Side::Manufacturing(const Firm& firm, const ManufacturingData& data) {
  return Side(firm, InformationOf(data));
}

Side Side::Product(const Firm& firm, const ProductData& data) {
  return Side(firm, InformationOf(data));
}

std::string Side::name() const {
  return own_.manufacturing ? kManufacturing : ProductManager(firm_->own_division);
}

absl::StatusOr<proto::Disclosure> Side::Disclose(const proto::PolicySettings& settings,
                                                 const std::vector<Script>& scripts) const {
  ASSIGN_OR_RETURN(const auto discloser, Discloser::Open(*this, settings, {.scripts = scripts}));
  ASSIGN_OR_RETURN(const proto::Disclosed said, discloser->First());
  proto::Disclosure disclosure;
  disclosure.ParseFromString(said.content());
  return disclosure;
}

proto::Disclosure Side::Declare(const proto::ManagerPolicy& asked, Information told,
                                bool all) const {
  if (asked.has_misreport()) ApplyMisreport(asked.misreport(), name(), told);
  proto::Disclosure disclosure = ToDisclosure(told);
  disclosure.set_complete(all && !asked.has_misreport());
  return disclosure;
}

absl::StatusOr<View> Side::MakeView(const proto::PolicySettings& settings,
                                    const proto::Disclosure& other) const {
  const bool manufactures = own_.manufacturing.has_value();
  const std::string sender = manufactures ? kProduct : kManufacturing;
  const bool division = !firm_->own_division.empty();
  ASSIGN_OR_RETURN(const Information heard, Hear(*firm_, sender, settings, other));
  if (division && heard.deviation) return absl::InvalidArgumentError(kNoPricesWithDivisions);
  const proto::ManagerPolicy& asked = PolicyOf(settings, name());
  ASSIGN_OR_RETURN(const std::unique_ptr<Policy> policy, MakePolicy(asked.policy()));

  const Information planned = own_.With(policy->PlansFor(own_.scenarios));
  const bool shared =
      !division && other.complete() && policy->DisclosesAll(own_) && !asked.has_misreport();
  const double weight = manufactures ? settings.alpha() : 1 - settings.alpha();
  const auto pairs =
      static_cast<double>(planned.scenarios.size() * std::max<size_t>(heard.scenarios.size(), 1));
  if (shared || weight > 0) {
    RETURN_IF_ERROR(CheckViewSize(*firm_, name(), shared ? std::ceil(pairs / 2) : pairs));
  }
  if (shared) {
    // The two views are the same, so alpha has no effect and each pair need be solved only once.
    // A checkerboard gives both managers a like mix of easy and hard pairs.
    View view = PairUp(*firm_, own_, heard, 1);
    std::erase_if(view.joint_scenarios, [manufactures](const JointScenario& pair) {
      return ((pair.capacity + pair.demand) % 2 == 0) != manufactures;
    });
    return view;
  }
  View view = PairUp(*firm_, planned, heard, weight);
  view.allotted = division && view.manufacturing && weight > 0;
  return view;
}

absl::StatusOr<View> Side::MakeView(const proto::PolicySettings& settings,
                                    std::span<const proto::Disclosure> others) const {
  if (!firm_->divided()) return MakeView(settings, others.front());
  const std::vector<std::string> managers = ManagersOf(*firm_);
  std::vector<Information> heard;
  for (int m = 1; m < std::ssize(managers); ++m) {
    ASSIGN_OR_RETURN(Information told,
                     Hear(SubFirmOf(*firm_, m).firm, managers[m], settings, others[m - 1]));
    if (told.deviation) return absl::InvalidArgumentError(kNoPricesWithDivisions);
    if (m > 1 && told.product.has_value() != heard[0].product.has_value()) {
      return absl::InvalidArgumentError("either every division must disclose tables, or none");
    }
    heard.push_back(std::move(told));
  }
  ASSIGN_OR_RETURN(const std::unique_ptr<Policy> policy,
                   MakePolicy(PolicyOf(settings, name()).policy()));
  const Information planned = own_.With(policy->PlansFor(own_.scenarios));
  const auto count = static_cast<double>(planned.scenarios.size());
  if (!heard[0].product || settings.alpha() == 0) {
    RETURN_IF_ERROR(CheckViewSize(*firm_, name(), count));
    return PairUp(*firm_, planned, {}, settings.alpha());
  }
  RETURN_IF_ERROR(CheckCombinations(*firm_, count, heard));
  return PairUp(*firm_, planned, Combine(*firm_, heard), settings.alpha());
}

}  // namespace fabplan
