// Typed indices and the containers that they address, so that a facility cannot be passed as a
// period.
#pragma once

#include <compare>
#include <concepts>
#include <cstddef>
#include <span>
#include <vector>

namespace fabplan {

struct FacilityTag;
struct CapacityRowTag;

template <typename Tag>
struct Index {
  constexpr Index() = default;
  constexpr explicit Index(int position) : value(position) {}
  // The facilities are the first capacity rows.
  template <std::same_as<FacilityTag> From>
  requires std::same_as<Tag, CapacityRowTag>
  constexpr Index(Index<From> same) : value(same.value) {}
  constexpr Index operator+(int steps) const { return Index(value + steps); }
  constexpr Index operator-(int steps) const { return Index(value - steps); }
  constexpr bool operator==(const Index&) const = default;
  constexpr std::strong_ordering operator<=>(const Index&) const = default;

  int value = 0;
};

using Technology = Index<struct TechnologyTag>;
using Facility = Index<FacilityTag>;
using CapacityRow = Index<CapacityRowTag>;  // A facility or a tool group.
using Period = Index<struct PeriodTag>;
using Route = Index<struct RouteTag>;          // A technology at a facility that can make it.
using ToolGroup = Index<struct ToolGroupTag>;  // Like tools in one facility.
using ToolUse = Index<struct ToolUseTag>;      // A route at one of its facility's tool groups.

// Consecutive indices, for range-based loops.
template <typename I>
class Range {
 public:
  struct Iterator {
    I operator*() const { return I(position); }
    void operator++() { ++position; }
    bool operator==(const Iterator&) const = default;
    int position;
  };

  explicit Range(int size) : first_(0), end_(size) {}
  Range(I first, I end) : first_(first.value), end_(end.value) {}

  Iterator begin() const { return {first_}; }
  Iterator end() const { return {end_}; }
  I front() const { return I(first_); }
  I back() const { return I(end_ - 1); }
  int size() const { return end_ - first_; }

 private:
  int first_;
  int end_;
};

// One value for each index.
template <typename I, typename T = double>
class By {
 public:
  By() = default;
  explicit By(Range<I> indices, const T& fill = T()) : values_(indices.size(), fill) {}

  T& operator[](I i) { return values_[i.value]; }
  const T& operator[](I i) const { return values_[i.value]; }
  Range<I> indices() const { return Range<I>(static_cast<int>(values_.size())); }
  std::vector<T>& values() { return values_; }
  const std::vector<T>& values() const { return values_; }
  bool operator==(const By&) const = default;

 private:
  std::vector<T> values_;
};

// One value for each period and index. values() runs period by period, as tables do on the wire.
template <typename I, typename T = double>
class Schedule {
 public:
  Schedule() = default;
  Schedule(Range<Period> periods, Range<I> indices, const T& fill = T())
      : periods_(periods.size()),
        width_(indices.size()),
        values_(static_cast<size_t>(periods_) * width_, fill) {}

  T& operator()(Period t, I i) { return values_[Offset(t) + i.value]; }
  const T& operator()(Period t, I i) const { return values_[Offset(t) + i.value]; }
  std::span<T> In(Period t) { return std::span(values_).subspan(Offset(t), width_); }
  std::span<const T> In(Period t) const { return std::span(values_).subspan(Offset(t), width_); }

  Range<Period> periods() const { return Range<Period>(periods_); }
  Range<I> indices() const { return Range<I>(width_); }
  std::vector<T>& values() { return values_; }
  const std::vector<T>& values() const { return values_; }
  bool operator==(const Schedule&) const = default;

 private:
  size_t Offset(Period t) const { return static_cast<size_t>(t.value) * width_; }

  int periods_ = 0;
  int width_ = 0;
  std::vector<T> values_;
};

}  // namespace fabplan
