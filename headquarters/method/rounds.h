// Writes announcements, and checks that bids answer them.
#pragma once

#include <vector>

#include "common/party.h"
#include "headquarters/method/setting.h"
#include "proto/round.pb.h"

namespace fabplan::method {

// What both managers are told in any round, with every period to bid on.
proto::Announcement Announce(int round, const Setting& setting,
                             const Schedule<Facility>& expansion_ceiling);

// What a manager's first bid showed of its scenarios; every later bid must agree.
struct BidShape {
  std::vector<double> weights;
  std::vector<bool> holds_stock;
};
BidShape ShapeOf(const proto::Bid& first_bid);

absl::Status CheckBid(const Firm& firm, const proto::Announcement& announcement,
                      const BidShape& shape, const proto::Bid& bid);

}  // namespace fabplan::method
