#include "common/crew.h"

#include <utility>

namespace fabplan {

Crew::Crew(int size) : failures_(size), barrier_(size) {
  for (int member = 1; member < size; ++member) {
    threads_.emplace_back([this, member] {
      for (barrier_.arrive_and_wait(); job_ != nullptr; barrier_.arrive_and_wait()) Perform(member);
    });
  }
}

Crew::~Crew() {
  job_ = nullptr;
  barrier_.arrive_and_wait();
}

void Crew::Perform(int member) {
  try {
    (*job_)(member);
  } catch (...) {
    failures_[member] = std::current_exception();
  }
  barrier_.arrive_and_wait();
}

void Crew::Run(const std::function<void(int)>& job) {
  job_ = &job;
  barrier_.arrive_and_wait();
  Perform(0);
  for (std::exception_ptr& failure : failures_) {
    if (failure) std::rethrow_exception(std::exchange(failure, nullptr));
  }
}

}  // namespace fabplan
