// The ranks of one MPI job, which is one manager. No other file knows of MPI.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "agents/subproblem/ranks.h"

namespace fabplan::mpi {

// Make one in a process, and use it from that thread alone. MPI ends the whole job on any fault of
// its own, such as a rank's death, so no call here reports one.
class World : public Ranks {
 public:
  World();
  World(const World&) = delete;
  ~World() override;

  int rank() const { return rank_; }
  int size() const { return size_; }
  // Whether the process may have other threads, as long as they leave MPI alone.
  bool allows_threads() const { return allows_threads_; }

  void Sum(std::span<double> values) override;
  void Max(std::span<double> values) override;

  // The calls of Sum and Max so far, and the bytes that one rank gave them.
  struct Tally {
    std::size_t calls = 0;
    std::size_t bytes = 0;
  };
  const Tally& reductions() const { return reductions_; }

  // Gives every rank the bytes of rank 0. The others may wait long here, and then use no processor.
  std::string Broadcast(std::string bytes = {});

  // From rank 0 to one other.
  void Send(int rank, const std::vector<double>& numbers);
  std::vector<double> Receive();

 private:
  int rank_ = 0;
  int size_ = 1;
  bool allows_threads_ = false;
  Tally reductions_;
};

}  // namespace fabplan::mpi
