// A fixed pool of threads that all take part in each job.
#pragma once

#include <barrier>
#include <exception>
#include <functional>
#include <thread>
#include <vector>

namespace fabplan {

// Member 0 is the calling thread, and every other member keeps its own thread for life.
class Crew {
 public:
  explicit Crew(int size);
  ~Crew();

  int size() const { return static_cast<int>(failures_.size()); }

  // Calls `job` once on each member, with its number, and waits for all. Rethrows what it throws.
  void Run(const std::function<void(int member)>& job);

 private:
  void Perform(int member);

  const std::function<void(int)>* job_ = nullptr;  // Null at the barrier tells members to leave.
  std::vector<std::exception_ptr> failures_;
  std::barrier<> barrier_;
  std::vector<std::jthread> threads_;
};

}  // namespace fabplan
