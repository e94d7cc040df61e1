// A plan's investments, as someone who signs for them sees them.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "proto/report.pb.h"

namespace fabplan::report {

struct Approval {
  std::string noun;  // Such as "expansion".
  std::string name;
  std::string particulars;  // To follow the name.
  std::string ordered;
  std::string opens;
  double price = 0;  // In full and undiscounted.
  int count = 1;     // Of tools.

  // Rows of the explanation, where it has them.
  const proto::Explanation::Alternative* without = nullptr;
  const proto::Explanation::Alternative* later = nullptr;
};

// The earliest first. They point into `run`.
std::vector<Approval> ApprovalsOf(const proto::RunReport& run);

// A year is the one in a period's name, or else is counted by the periods' weeks. The last of
// `most` entries takes in any later ones.
std::vector<std::pair<std::string, double>> CapitalByYear(const proto::RunReport& run,
                                                          const std::vector<Approval>& approvals,
                                                          size_t most);

}  // namespace fabplan::report
