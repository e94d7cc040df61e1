// The divisions as one product side. Each technology belongs to one division, and all divisions
// have one weight, so their costs add up and their slopes lie side by side.
#pragma once

#include <vector>

#include "common/model/divisions.h"
#include "headquarters/benders/rounds.h"

namespace fabplan::benders {

// The product side's announcement, with nothing of another division's technologies.
proto::Announcement CutDown(const Firm& firm, const SubFirm& part,
                            proto::Announcement announcement);

// Adds a division's bid, which is in its sub-firm, to the product side's.
void AddToSide(const SubFirm& part, const PooledBid& own, PooledBid& side);

// The plan's own, fitted to its investments, or else equal ones.
std::vector<Allotment> FirstAllotments(const Firm& firm, const Plan& plan);

// What each division hears of these allotments.
std::vector<proto::Allotting> Allottings(const std::vector<Allotment>& allotments);

// Allotments in these proportions that add up to 1 and to `expanded`, each rounded to about
// `spacing` times that total.
std::vector<Allotment> Fitted(std::vector<Allotment> allotments,
                              const Schedule<CapacityRow>& expanded, double spacing);

}  // namespace fabplan::benders
