// A firm's managers, and the part of the firm that each one works in.
//
// Manager 0 is manufacturing. The rest are the one product manager, or one for each division.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

#include "common/model/firm.h"
#include "common/model/party.h"
#include "common/model/plan.h"

namespace fabplan {

inline constexpr int kMostDivisions = 32;

std::vector<std::string> ManagersOf(const Firm& firm);
int ManagerCount(const Firm& firm);
// The place of `party` among ManagersOf(firm).
std::optional<int> ManagerIndex(const Firm& firm, std::string_view party);
// Headquarters, and then the managers.
std::vector<std::string> PartiesOf(const Firm& firm);

// A division's technologies and routes, with all of the firm's facilities, rows and periods.
struct SubFirm {
  Firm firm;  // It has no divisions.
  // For each of its indices, the whole firm's.
  By<Technology, Technology> technology;
  By<Route, Route> route;

  Technology InWhole(Technology i) const { return technology[i]; }
  Route InWhole(Route r) const { return route[r]; }

  // Each Cut takes the whole firm's values and gives the sub-firm's. Paste puts them back.
  template <typename I, typename T>
  By<I, T> Cut(const By<I, T>& whole) const {
    By<I, T> own(IndicesOf<I>(firm));
    for (I i : own.indices()) own[i] = whole[InWhole(i)];
    return own;
  }
  template <typename I, typename T>
  Schedule<I, T> Cut(const Schedule<I, T>& whole) const {
    Schedule<I, T> own(firm.periods(), IndicesOf<I>(firm));
    for (Period t : own.periods()) {
      for (I i : own.indices()) own(t, i) = whole(t, InWhole(i));
    }
    return own;
  }
  Plan Cut(const Plan& whole) const;
  CumulativeInvestments Cut(const CumulativeInvestments& whole) const;

  template <typename I, typename T>
  void Paste(const By<I, T>& own, By<I, T>& whole) const {
    for (I i : own.indices()) whole[InWhole(i)] = own[i];
  }
  template <typename I, typename T>
  void Paste(const Schedule<I, T>& own, Schedule<I, T>& whole) const {
    for (Period t : own.periods()) {
      for (I i : own.indices()) whole(t, InWhole(i)) = own(t, i);
    }
  }
};

// For manufacturing, and for a firm's one product manager, it is the whole firm as it is.
SubFirm SubFirmOf(const Firm& firm, int manager);

// InvalidArgument if the firm has divisions. `what` is a command or a setting that takes none.
absl::Status RefuseDivisions(const Firm& firm, std::string_view what);

}  // namespace fabplan
