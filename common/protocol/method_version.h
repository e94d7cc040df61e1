#pragma once

namespace fabplan {

// Changes whenever the same bids would give other announcements, or the same announcements other
// bids. Only a log of this version can be run again.
inline constexpr int kMethodVersion = 3;

}  // namespace fabplan
