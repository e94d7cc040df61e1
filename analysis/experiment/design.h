// The runs that an experiment's settings ask for.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "analysis/case/case.h"
#include "analysis/case/generator.h"
#include "analysis/experiment/trial.h"
#include "common/base/status.h"
#include "headquarters/app/run_settings.h"
#include "proto/experiment.pb.h"

namespace fabplan::experiment {

// One combination of a grid's factors, or one given case.
struct Source {
  std::string group;  // The size, or the case's name.
  std::string cell;   // Such as "CS1 0.1 0.3", or the case's name.

  std::optional<GeneratorParameters> parameters;  // Each run gives it a seed.
  std::optional<proto::Published> published;

  std::string path;                   // Of a given case.
  std::shared_ptr<const Case> given;  // Null if the case could not be read,
  absl::Status fault;                 // for this reason.
};

struct Run {
  int source = 0;
  int arm = 0;
  // Absent where it would have no effect: on a given case, under a built-in policy without noise.
  std::optional<std::uint64_t> seed;

  int instance = 0;  // Runs with the same number negotiate over the same tables.
  std::string id;    // Names its files. In an experiment, a digest of all that decides its result.
};

struct Design {
  std::vector<Source> sources;
  std::vector<Arm> arms;
  RunSettings limits;
  bool leak = false;      // Whether each run measures what its log gives away.
  std::vector<Run> runs;  // Seed by seed, so that an unfinished experiment covers its cells evenly.

  // The run's policy, with its seed added to that of any noise or script.
  Arm ArmOf(const Run& run) const;
};

// InvalidArgument, with the line, for a fault in the settings or a policy file. A case that cannot
// be read is no fault here: its runs fail. `method`, as `--method` takes it, replaces the settings'
// own.
absl::StatusOr<Design> ReadDesign(const std::string& settings_path,
                                  const std::optional<std::string>& method = {});

}  // namespace fabplan::experiment
