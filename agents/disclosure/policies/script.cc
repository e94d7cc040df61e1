#include "agents/disclosure/policies/script.h"

#include <utility>

#include "common/model/party.h"
#include "common/protocol/numbers_on_wire.h"
#include "common/protocol/proto_conversion.h"
#include "proto/script.pb.h"

namespace fabplan {
namespace {

class InPython : public Policy {
 public:
  InPython(Script::Runner run, proto::ScriptSettings settings, bool draws_by_stage)
      : run_(std::move(run)), settings_(std::move(settings)), draws_by_stage_(draws_by_stage) {}

  absl::StatusOr<Information> Disclose(const Firm& firm, const Information& own,
                                       const StopRequested& stop) const override {
    return Call(firm, own, nullptr, stop);
  }

  absl::StatusOr<std::optional<Information>> Revise(const Firm& firm, const Information& own,
                                                    const Stage& stage,
                                                    const StopRequested& stop) override {
    return Call(firm, own, &stage, stop);
  }

 private:
  // `stage` is null in the first.
  absl::StatusOr<Information> Call(const Firm& firm, const Information& own, const Stage* stage,
                                   const StopRequested& stop) const {
    if (!run_) return absl::InternalError("a script was called that was never loaded");
    proto::ScriptCall call;
    *call.mutable_settings() = settings_;
    call.set_party(own.manufacturing ? kManufacturing : kProduct);
    for (const std::string& name : firm.period_name.values()) call.add_periods(name);
    for (const std::string& name : firm.technology_name.values()) call.add_technologies(name);
    for (const std::string& name : firm.facility_name.values()) call.add_facilities(name);
    const std::vector<std::string> rows =
        own.manufacturing ? firm.CapacityRowNames().values() : firm.technology_name.values();
    call.mutable_rows()->Assign(rows.begin(), rows.end());
    for (const auto& [j, name] : firm.tool_group.values()) {
      call.add_tool_groups(name);
      call.add_tool_group_facilities(j.value);
    }
    for (const RouteTerms& route : firm.route.values()) {
      call.add_route_technologies(route.technology.value);
      call.add_route_facilities(route.facility.value);
    }
    *call.mutable_scenarios() = ToDisclosure(own).tables();
    call.set_stage(stage == nullptr ? 1 : stage->number);
    call.set_draws_by_stage(draws_by_stage_);
    if (stage != nullptr) {
      *call.mutable_plan() = ToProto(stage->plan);
      const CumulativeInvestments invested = Accumulate(firm, stage->plan);
      PutOnWire(invested.expanded, call.mutable_expanded());
      PutOnWire(invested.certified, call.mutable_certified());
    }
    ASSIGN_OR_RETURN(std::vector<FlatScenario> tables, run_(std::move(call), stop));
    return own.With(std::move(tables));
  }

  Script::Runner run_;
  proto::ScriptSettings settings_;
  bool draws_by_stage_;
};

}  // namespace

std::unique_ptr<Policy> ScriptPolicy(Script::Runner run, const proto::ScriptSettings& settings,
                                     bool draws_by_stage) {
  return std::make_unique<InPython>(std::move(run), settings, draws_by_stage);
}

}  // namespace fabplan
