// The slopes in a round's bids, as prices with their names.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "analysis/replay/history.h"

namespace fabplan {

// What one more of something was worth to each manager: the fall in its weighted cost.
struct BidPrice {
  std::optional<Technology> technology;  // Empty for a fab's capacity.
  Facility facility;
  Period period;
  double amount = 0;  // As announced: the starts, the expansion so far, or the certificate.
  PerManager<double> price = {};
  // The amount at which the price holds. In a step that is the manager's own choice of starts.
  PerManager<double> at = {};
  std::optional<ToolGroup> group = {};  // For a tool group's hours.

  // The facility, and the group if there is one.
  std::string Place(const Firm& firm) const {
    return firm.NameOfRow(group ? firm.RowOf(*group) : facility);
  }

  double total() const { return price[0] + price[1]; }
};

// Each is by period and then place, and is empty if the round's bids have no such slopes.
std::vector<BidPrice> StartPrices(const Firm& firm, const Round& round);
std::vector<BidPrice> CapacityPrices(const Firm& firm, const Round& round);
std::vector<BidPrice> ToolHourPrices(const Firm& firm, const Round& round);
std::vector<BidPrice> CertificationPrices(const Firm& firm, const Round& round);

// The manager's weight in the objective, which is 0 if it made no bid.
double WeightOf(const proto::Bid& bid);

// Over all periods, and not weighted.
double ExpectedCostOf(const proto::Bid& bid);

// Whose prices a side's are. Those of several divisions are joined into one product side.
std::string NameOfSide(const Firm& firm, size_t side);

}  // namespace fabplan
