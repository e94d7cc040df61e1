// A column of numbers is described once, as a Field beside the member that holds it. The tables'
// readers and writers, the template, the log's header, disclosures and misreports all go by these
// descriptions.
#pragma once

#include <span>
#include <tuple>

#include "common/model/edition.h"
#include "common/model/index.h"

namespace fabplan {

struct Quantity {
  enum Kind {
    kAmount,            // Wafers or tool hours, in all or in the firm's unit of time.
    kCost,              // Money, which a misreport distorts.
    kFraction,          // From 0 to 1.
    kPositiveFraction,  // From kLeastFactor to 1.
    kFactor,            // From kLeastFactor to kGreatestFactor.
    kPeriods,           // A whole number, from the fallback to kGreatestFactor.
    kTools,             // A whole number, from 0 to kGreatestFactor.
  };
  enum Need { kRequired, kOptional };

  // The model multiplies and divides by factors, so they keep well away from 0 and from overflow.
  static constexpr double kLeastFactor = 1e-6;
  static constexpr double kGreatestFactor = 1e6;

  const char* name;  // Of the column, and of its field in a message.
  Kind kind;
  const char* meaning;  // With its unit, for the template.
  // An optional column is left out of tables and messages while it holds only its fallback, so a
  // case that does not use it keeps its fingerprints.
  Need need = kRequired;
  double fallback = 0;  // Where no row gives it, or an optional column's cell is empty.
  Edition since = Edition::kFirst;

  double least() const {
    if (kind == kPeriods) return fallback;
    return kind == kPositiveFraction || kind == kFactor ? kLeastFactor : 0;
  }

  // `unbounded` is the reader's own limit on amounts and costs.
  double greatest(double unbounded) const {
    if (kind == kAmount || kind == kCost) return unbounded;
    return kind == kFactor || whole() ? kGreatestFactor : 1;
  }

  bool whole() const { return kind == kPeriods || kind == kTools; }
};

// `Values` is a double, a By or a Schedule.
template <typename Owner, typename Values>
struct Field : Quantity {
  Values Owner::*member;
};

// Each struct with fields gives this a tuple of them all.
template <typename Owner>
inline constexpr auto kFieldsOf = nullptr;

template <typename Owner, typename Visit>
void ForEachField(const Visit& visit) {
  std::apply([&](const auto&... field) { (visit(field), ...); }, kFieldsOf<Owner>);
}

// The numbers of a member, in the order that they have on the wire.
inline std::span<double> NumbersOf(double& value) { return {&value, 1}; }
inline std::span<const double> NumbersOf(const double& value) { return {&value, 1}; }
template <typename Values>
auto NumbersOf(Values& table) -> decltype(std::span(table.values())) {
  return table.values();
}

// One number of a member, under the indices that its shape takes.
template <typename Values>
auto& NumberAt(Values& value) {
  return value;
}
template <typename Values, typename I>
auto& NumberAt(Values& by, I i) {
  return by[i];
}
template <typename Values, typename I>
auto& NumberAt(Values& schedule, Period t, I i) {
  return schedule(t, i);
}

}  // namespace fabplan
