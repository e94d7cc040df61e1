#include "headquarters/method/rounds.h"

#include "absl/strings/str_cat.h"
#include "common/numbers_on_wire.h"

namespace fabplan::method {
namespace {

// How many rounds a restarted manager may have to hear again, against a cold start this often.
constexpr int kRoundsBetweenFreshStarts = 200;

absl::Status CheckScenario(const Firm& firm, const proto::Announcement& announcement,
                           bool holds_stock, const proto::ScenarioBid& bid) {
  const bool priced = announcement.kind() == proto::Announcement::PRICES;
  const size_t periods = announcement.periods_size();
  const size_t stocks = holds_stock && !announcement.without_stock()
                            ? periods * firm.technologies().size()
                            : 0;
  const size_t uncertified = announcement.certified_size() / firm.periods().size();
  RETURN_IF_ERROR(CheckNumbers("costs", bid.costs(), periods));
  RETURN_IF_ERROR(
      CheckNumbers("start_slopes", bid.start_slopes(), priced ? 0 : periods * firm.routes().size()));
  RETURN_IF_ERROR(
      CheckNumbers("expansion_slopes", bid.expansion_slopes(), periods * firm.facilities().size()));
  RETURN_IF_ERROR(
      CheckNumbers("certification_slopes", bid.certification_slopes(), periods * uncertified));
  RETURN_IF_ERROR(CheckNumbers("stock", bid.stock(), priced ? 0 : stocks, 0));
  RETURN_IF_ERROR(CheckNumbers("opening_stock_slopes", bid.opening_stock_slopes(), stocks));
  return CheckNumbers("closing_stock_slopes", bid.closing_stock_slopes(), stocks);
}

}  // namespace

proto::Announcement Announce(int round, const Setting& setting,
                             const Schedule<Facility>& expansion_ceiling) {
  proto::Announcement announcement;
  announcement.set_round(round);
  announcement.set_afresh(round % kRoundsBetweenFreshStarts == 1);
  for (Period t : setting.firm.periods()) {
    announcement.add_periods(t.value);
    for (Facility j : setting.firm.facilities()) {
      announcement.add_expanded(setting.footprint.expanded(t, j));
      announcement.add_expansion_ceiling(expansion_ceiling(t, j));
    }
    for (Route r : setting.uncertified) announcement.add_certified(setting.footprint.certified(t, r));
  }
  return announcement;
}

BidShape ShapeOf(const proto::Bid& first_bid) {
  BidShape shape;
  for (const proto::ScenarioBid& scenario : first_bid.scenarios()) {
    shape.weights.push_back(scenario.weight());
    shape.holds_stock.push_back(!scenario.stock().empty());
  }
  return shape;
}

absl::Status CheckBid(const Firm& firm, const proto::Announcement& announcement,
                      const BidShape& shape, const proto::Bid& bid) {
  if (bid.round() != announcement.round()) {
    return absl::FailedPreconditionError(absl::StrCat("it answers round ", bid.round()));
  }
  if (bid.scenarios_size() != std::ssize(shape.weights)) {
    return absl::FailedPreconditionError(absl::StrCat(
        "it has ", bid.scenarios_size(), " scenarios, and the first had ", shape.weights.size()));
  }
  for (int s = 0; s < bid.scenarios_size(); ++s) {
    const double weight = bid.scenarios(s).weight();
    if (!(weight > 0 && weight <= 1 + 1e-9 && weight == shape.weights[s])) {
      return absl::FailedPreconditionError(
          absl::StrCat("a scenario's weight of ", weight, " is out of range or has changed"));
    }
    RETURN_IF_ERROR(CheckScenario(firm, announcement, shape.holds_stock[s], bid.scenarios(s)));
  }
  return CheckNumbers("stock_saving", std::array{bid.stock_saving()}, 1, 0);
}

}  // namespace fabplan::method
