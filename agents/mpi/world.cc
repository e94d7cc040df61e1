#include "agents/mpi/world.h"

#include <mpi.h>

#include <algorithm>
#include <cstdlib>
#include <exception>

#include "absl/time/clock.h"

#include "common/process/self.h"

namespace fabplan::mpi {
namespace {

// MPI's own wait keeps a core busy. This one naps for a small share of the time that it has waited,
// so it adds little to a short wait, and costs little in a long one.
void AwaitIdly(MPI_Request& request) {
  const Stopwatch watch;
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), done == 0;) {
    absl::SleepFor(std::min(watch.Elapsed() / 16, absl::Milliseconds(5)));
  }
}

void Reduce(std::span<double> values, MPI_Op operation, World::Tally& tally) {
  ++tally.calls;
  tally.bytes += values.size_bytes();
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, operation,
                MPI_COMM_WORLD);
}

}  // namespace

World::World() {
  // A rank that waits for a sum must let others run, in case it shares its core with one of them.
  setenv("OMPI_MCA_mpi_yield_when_idle", "1", /*overwrite=*/0);
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  allows_threads_ = provided >= MPI_THREAD_FUNNELED;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
}

// After an exception the other ranks may be waiting for a sum. Leaving without a word ends them.
World::~World() {
  if (std::uncaught_exceptions() == 0) MPI_Finalize();
}

void World::Sum(std::span<double> values) { Reduce(values, MPI_SUM, reductions_); }

void World::Max(std::span<double> values) { Reduce(values, MPI_MAX, reductions_); }

std::string World::Broadcast(std::string bytes) {
  int size = static_cast<int>(bytes.size());
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibcast(&size, 1, MPI_INT, 0, MPI_COMM_WORLD, &request);
  AwaitIdly(request);
  bytes.resize(size);
  MPI_Bcast(bytes.data(), size, MPI_BYTE, 0, MPI_COMM_WORLD);
  return bytes;
}

void World::Send(int rank, const std::vector<double>& numbers) {
  MPI_Send(numbers.data(), static_cast<int>(numbers.size()), MPI_DOUBLE, rank, 0, MPI_COMM_WORLD);
}

std::vector<double> World::Receive() {
  MPI_Status status;
  MPI_Probe(0, 0, MPI_COMM_WORLD, &status);
  int count = 0;
  MPI_Get_count(&status, MPI_DOUBLE, &count);
  std::vector<double> numbers(count);
  MPI_Recv(numbers.data(), count, MPI_DOUBLE, 0, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return numbers;
}

}  // namespace fabplan::mpi
