// What the names of the periods say about their order and their length.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace fabplan {

std::optional<std::string> WarnOfPeriodOrder(const std::vector<std::string>& periods);

// For periods that have no `weeks`, and so count as one week each.
std::optional<std::string> WarnOfPeriodLength(const std::vector<std::string>& periods);

// For a period whose `weeks` fit neither its name nor the time between it and its neighbours.
std::optional<std::string> WarnOfContradictedWeeks(const std::vector<std::string>& periods,
                                                   const std::vector<double>& weeks);

}  // namespace fabplan
