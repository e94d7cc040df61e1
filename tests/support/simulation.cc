#include "tests/support/simulation.h"

#include <memory>
#include <utility>

#include "agents/app/loop.h"
#include "agents/app/private_tables.h"
#include "analysis/case/case.h"
#include "common/model/divisions.h"
#include "common/policy/policy_settings.h"
#include "headquarters/app/loop.h"
#include "headquarters/log/reading.h"
#include "tests/support/paths.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

std::optional<SealingKeys> KeysOfManager(const Scene& scene, const Firm& firm, int m) {
  if (!scene.sealed) return std::nullopt;
  SealingKeys keys{SimulatedSecretKey(m), PublicKeyOf(SimulatedSecretKey(m == 0 ? 1 : 0))};
  for (int d = 0; m == 0 && d < std::ssize(firm.division_name); ++d) {
    keys.divisions[ProductManager(firm.division_name[d])] = PublicKeyOf(SimulatedSecretKey(d + 1));
  }
  return keys;
}

// What each party's program.cc does around its loop, without files or flags.
class Parties {
 public:
  explicit Parties(const Scene& scene)
      : scene_(scene),
        whole_(scene.whole ? *scene.whole : Must(ReadAnyCase(ExampleCase(scene.case_name)))),
        world_(ManagersOf(whole_.firm), scene.seed, scene.faults, scene.intercept) {
    outcome_.managers.resize(ManagerCount(whole_.firm));
    world_.disk(world_.headquarters()).bytes = scene.log;
    world_.disk(world_.headquarters()).synced_bytes = scene.log.size();
  }

  Outcome Run() {
    world_.Run([this](int node, Surroundings outside) {
      EffectRunner runner(std::move(outside));
      node == world_.headquarters() ? RunHeadquarters(runner) : RunManager(node, runner);
    });
    outcome_.log = world_.disk(world_.headquarters()).bytes;
    for (int m = 0; m < world_.headquarters(); ++m) {
      outcome_.manager_logs.push_back(world_.disk(m).bytes);
    }
    outcome_.said = world_.said();
    outcome_.elapsed = world_.now();
    outcome_.faults = world_.counts();
    return std::move(outcome_);
  }

 private:
  void RunHeadquarters(EffectRunner& runner) {
    Negotiation::Settings settings;
    settings.gap = scene_.gap;
    if (scene_.max_rounds) settings.limits.set_max_rounds(*scene_.max_rounds);
    settings.patience = kSimulatedPatience;
    settings.seed = static_cast<std::uint64_t>(world_.random().Below(1 << 30)) << 20;

    SimulatedDisk& disk = world_.disk(world_.headquarters());
    proto::Record first;
    const bool resuming = Must(LogReader::FromBytes(disk.bytes).Next(first));
    LogReader log = LogReader::FromBytes(disk.bytes);
    Negotiation negotiation(Must(resuming ? OpenRunState(log) : RunState::Open(Header())),
                            settings);
    int polls = 0;
    const auto interrupted = [&] {
      polls += negotiation.has_work() && negotiation.run().bounds().plan;
      return scene_.interrupt_at_poll && polls >= *scene_.interrupt_at_poll;
    };
    HeadquartersLoop loop(negotiation, runner, {interrupted, scene_.time_limit_seconds});
    outcome_.fault = resuming ? loop.Resume(log) : absl::OkStatus();
    disk.end = resuming ? log.position() : FramePosition();
    if (outcome_.fault.ok()) outcome_.fault = loop.Run();
    outcome_.result = negotiation.run().Result();
    outcome_.plan = negotiation.run().bounds().plan;
  }

  void RunManager(int m, EffectRunner& runner) {
    const PrivateData data = DataOf(m);
    proto::Record first;
    first.mutable_header()->set_party(world_.NameOf(m));
    *first.mutable_header()->mutable_basis() = data.hello().basis();
    world_.disk(m).Append({first, nullptr});
    Manager manager(data, {{scene_.caps[m > 0]}, kSimulatedPatience});
    outcome_.managers[m] = ManagerLoop(manager, runner).Run();
  }

  proto::Header Header() const {
    return NewHeader(whole_.firm, whole_.options, Must(LoadPolicySettings(scene_.policy)),
                     scene_.gap);
  }

  PrivateData DataOf(int m) const {
    const std::optional<SealingKeys> keys = KeysOfManager(scene_, whole_.firm, m);
    Preparation preparation;
    if (keys) preparation.stand_in = OwnStandIn(scene_.stand_ins[m > 0], keys->own);
    if (const std::string& path = scene_.manager_cases[m > 0]; !path.empty()) {
      return Must(ReadPrivateData(path, world_.NameOf(m), keys, nullptr, preparation));
    }
    return m == 0 ? PrivateDataOf(whole_.firm, whole_.manufacturing, keys, preparation)
                  : PrivateDataOf(whole_.firm, whole_.products()[m - 1], keys, preparation, m);
  }

  const Scene& scene_;
  const Case whole_;
  SimulatedWorld world_;
  Outcome outcome_;
};

}  // namespace

SecretKey SimulatedSecretKey(int manager) { return {{0, static_cast<unsigned char>(manager + 1)}}; }

Outcome Simulate(const Scene& scene) { return Parties(scene).Run(); }

Interceptor Editing(const std::string& sender, const std::function<void(proto::Message&)>& edit) {
  return [sender, edit](const std::string& from, const std::string&, std::string& bytes) {
    if (proto::Message message; from == sender && message.ParseFromString(bytes)) {
      edit(message);
      bytes = message.SerializeAsString();
    }
    return Fate::kDelivered;
  };
}

std::vector<proto::Record> RecordsOf(const std::string& log) {
  LogReader reader = LogReader::FromBytes(log);
  std::vector<proto::Record> records;
  for (proto::Record record; Must(reader.Next(record));) records.push_back(record);
  return records;
}

std::string LogOf(const std::vector<proto::Record>& records) {
  SimulatedDisk disk;
  for (const proto::Record& record : records) disk.Append({record, nullptr});
  return disk.bytes;
}

}  // namespace fabplan::test
