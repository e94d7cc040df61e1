// fabplan-manager-mpi: one manager, with its scenarios spread over the ranks of an MPI job.
#include <iostream>
#include <memory>
#include <utility>

#include "absl/strings/str_cat.h"

#include "agents/app/program.h"
#include "agents/mpi/team.h"
#include "common/party/party_settings.h"
#include "common/process/self.h"
#include "proto/settings.pb.h"

namespace fabplan::mpi {
namespace {

absl::StatusOr<Exit> RunFirstRank(World& world, const ManagerFlags& flags) {
  proto::PartySettings fields;
  ASSIGN_OR_RETURN(const SettingsFile file, ReadSettingsFile(flags.folder, fields));
  if (fields.role() == kHeadquarters) {
    return file.places.Fault(
        "role",
        "this is the folder of headquarters, not of a manager; start fabplan-headquarters on it");
  }
  ASSIGN_OR_RETURN(const Exit exit,
                   RunManager(fields.role(), flags, [&](const Firm& firm, View view, int threads) {
                     return Lead(world, firm, std::move(view), threads);
                   }));
  std::cout << absl::StrCat("Ranks: ", world.size(), ". Each put ", world.reductions().bytes,
                            " bytes into ", world.reductions().calls, " reductions.\n");
  // mpirun and srun report any other status as a crash. Headquarters' own tells of the limit.
  return exit == Exit::kStoppedAtLimit ? Exit::kDone : exit;
}

absl::StatusOr<Exit> RunRank(ManagerFlags flags) {
  flags.threads = flags.threads.value_or(1);  // The ranks are there to fill the cores.
  World world;
  if (!world.allows_threads()) {  // Rank 0 always has some, for its socket and its log.
    return absl::FailedPreconditionError(
        "this MPI library allows no threads; use one that provides MPI_THREAD_FUNNELED");
  }
  UnbindIfCramped(*flags.threads);
  if (world.rank() > 0) {
    Follow(world, *flags.threads);
    return Exit::kDone;
  }
  absl::StatusOr<Exit> exit = RunFirstRank(world, flags);
  Dismiss(world);
  return exit;
}

}  // namespace
}  // namespace fabplan::mpi

int main(int argc, char** argv) {
  using namespace fabplan;
  ManagerFlags flags;
  Command program;
  program.name = "fabplan-manager-mpi";
  program.summary =
      "Negotiate as a manager, with its scenarios spread over the ranks of an MPI job";
  program.example = "mpirun -n 4 fabplan-manager-mpi parties/product";
  program.arguments = {
      {"FOLDER", "", "Either manager's folder, which only rank 0 reads", &flags.folder, true},
      {"--threads", "N", "Threads for each rank (default 1)", &flags.threads}};
  AddManagerArguments(flags, program.arguments);
  program.run = [&] { return mpi::RunRank(flags); };
  return RunProgram(program, {}, argc, argv);
}
