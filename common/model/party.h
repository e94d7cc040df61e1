// The names by which the protocol addresses the parties. They also name each party's folder.
#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <string_view>

namespace fabplan {

inline constexpr char kHeadquarters[] = "headquarters";
inline constexpr char kManufacturing[] = "manufacturing";
inline constexpr char kProduct[] = "product";

inline constexpr std::array<const char*, 2> kManagers = {kManufacturing, kProduct};

// One value for manufacturing's side, and one for the product side with all its divisions.
template <typename T>
using PerSide = std::array<T, kManagers.size()>;
template <typename T>
using PerManager = PerSide<T>;

// The manager of the division "logic" is "product-logic".
inline constexpr std::string_view kDivisionPrefix = "product-";
inline constexpr size_t kLongestDivisionName = 24;

// Such a name is safe in a path, an address and a command.
inline bool IsDivisionName(std::string_view name) {
  const auto plain = [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9');
  };
  return !name.empty() && name.size() <= kLongestDivisionName && plain(name.front()) &&
         std::ranges::all_of(name, [&](char c) { return plain(c) || c == '-' || c == '_'; });
}

// Empty unless `party` is a division's manager.
inline std::string DivisionOfParty(std::string_view party) {
  if (!party.starts_with(kDivisionPrefix)) return "";
  party.remove_prefix(kDivisionPrefix.size());
  return IsDivisionName(party) ? std::string(party) : "";
}

// Without a division, it is the firm's one product manager.
inline std::string ProductManager(const std::string& division) {
  return division.empty() ? kProduct : std::string(kDivisionPrefix) + division;
}

inline bool IsProductManager(std::string_view party) {
  return party == kProduct || !DivisionOfParty(party).empty();
}

}  // namespace fabplan
