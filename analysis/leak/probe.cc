#include "analysis/leak/probe.h"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"

#include "agents/app/private_tables.h"
#include "agents/protocol/manager.h"
#include "analysis/leak/evidence.h"
#include "analysis/leak/kink_search.h"
#include "analysis/leak/known_values.h"
#include "analysis/leak/leak.h"
#include "common/base/display.h"
#include "common/model/divisions.h"
#include "common/policy/policy_settings.h"
#include "common/protocol/numbers_on_wire.h"
#include "common/protocol/wire.h"

namespace fabplan {
namespace leak {
namespace {

// Both the rounds and the work of each grow with the scenarios.
constexpr int kMostScenariosProbed = 100;
// A fab is probed with an expansion of this many times its highest kink.
constexpr double kExpansionProbed = 30;
// A capacity within this share of that expansion from 0 is 0, but for the search's precision.
constexpr double kCapacityResidue = 1e-7;

// Headquarters' end of a link to one manager. It has only what crosses the wire.
class ProbedManager {
 public:
  explicit ProbedManager(const PrivateData& data)
      : firm_(data.firm()), manager_(data, {{.cap = "none"}, absl::InfiniteDuration()}) {}

  absl::Status Open(const proto::PolicySettings& none) {
    proto::Message message;
    *message.mutable_proposal()->mutable_basis() = BasisOf(firm_);
    *message.mutable_proposal()->mutable_policy() = none;
    RETURN_IF_ERROR(Ask(message).status());
    message.mutable_disclosure();  // The other manager has said nothing.
    return Ask(message).status();
  }

  // Has a plan costed, and gives the slopes in its starts.
  absl::StatusOr<Schedule<Route>> Slopes(const Schedule<Route>& starts,
                                         const CumulativeInvestments& invested) {
    proto::Message message;
    proto::Announcement& said = *message.mutable_announcement();
    said.set_round(++rounds_);
    said.set_afresh(rounds_ == 1);
    PutOnWire(starts, said.mutable_starts());
    PutOnWire(invested.expanded, said.mutable_expanded());
    for (Period t : firm_.periods()) {
      for (Route r : firm_.UncertifiedRoutes()) said.add_certified(invested.certified(t, r));
    }
    ASSIGN_OR_RETURN(const proto::Message answer, Ask(std::move(message)));
    Schedule<Route> slopes(firm_.periods(), firm_.routes());
    for (const proto::ScenarioBid& bid : answer.bid().scenarios()) {
      RETURN_IF_ERROR(TakeFromWire("start_slopes", bid.start_slopes(), slopes));
    }
    return slopes;
  }

  int rounds() const { return rounds_; }

 private:
  absl::StatusOr<proto::Message> Ask(proto::Message request) {
    request.set_session(1);
    request.set_exchange(++exchanges_);
    const Effects effects = manager_.Receive(request.SerializeAsString());
    if (effects.to_send.empty()) return absl::InternalError("the manager did not answer a probe");
    ASSIGN_OR_RETURN(proto::Message answer, Decode(*effects.to_send[0].message));
    if (answer.has_refusal()) return absl::InternalError(answer.refusal().reason());
    return answer;
  }

  const Firm& firm_;
  Manager manager_;
  int exchanges_ = 0;
  int rounds_ = 0;
};

class Prober {
 public:
  // Each technology or fab is probed along one route, and its others start nothing. That is a
  // certified one if it has any, so that no preference for an uncertified route takes demand off
  // it. Of those it is the one whose starts the manager has the least reason to drop.
  Prober(const Subject& side, ProbedManager& manager, int scenarios)
      : side_(side),
        firm_(side.firm()),
        manager_(manager),
        scenarios_(scenarios),
        route_of_(side.width()),
        invested_(Accumulate(firm_, Plan())) {
    const auto merit = [this](Route r) {
      return std::pair(firm_.route[r].certified,
                       firm_.LessCost(Period(0), r) / side_.Rate(Period(0), r));
    };
    for (Route r : firm_.routes()) {
      std::optional<Route>& best = route_of_[side_.CellOf(Period(0), r)];
      if (!best || merit(r) > merit(*best)) best = r;
    }
    for (Period t : firm_.periods()) {
      for (const std::optional<Route>& r : route_of_) {
        if (r) invested_.certified(t, *r) = 1;
      }
    }
  }

  // Each cell's values and their probabilities. A scenario that shows no kink is taken for 0.
  absl::StatusOr<HintsByCell> Values() {
    ASSIGN_OR_RETURN(HintsByCell values, side_.is_capacity() ? Capacities() : Demands());
    for (std::vector<Hint>& cell : values) {
      double rises = 0;
      for (const Hint& kink : cell) rises += kink.weight;
      for (Hint& kink : cell) kink.weight /= rises;
      if (std::ssize(cell) < scenarios_) cell.push_back({0, 0});
    }
    return values;
  }

 private:
  // Stock ties the periods together, so they take turns. With nothing started before a period and
  // plenty after it, no wafer is worth carrying, and the kinks are that period's demands.
  absl::StatusOr<HintsByCell> Demands() {
    HintsByCell demands;
    for (Period t : firm_.periods()) {
      ASSIGN_OR_RETURN(const HintsByCell kinks, Search({t, t + 1}, scenarios_));
      demands.insert(demands.end(), kinks.begin(), kinks.end());
    }
    return demands;
  }

  // Every kink of a fab lies at c * (capacity + expansion), where c is a max_share, a target or 1.
  // A large expansion Y parts the kinks of one c from those of the next, and the highest moves by
  // c * Y, which gives that c.
  absl::StatusOr<HintsByCell> Capacities() {
    ASSIGN_OR_RETURN(const HintsByCell before, Search(firm_.periods(), 1));
    std::vector<double>& expanded = invested_.expanded.values();
    for (size_t cell = 0; cell < before.size(); ++cell) {
      if (!before[cell].empty()) expanded[cell] = kExpansionProbed * before[cell][0].value;
    }
    ASSIGN_OR_RETURN(const HintsByCell after, Search(firm_.periods(), scenarios_));
    HintsByCell capacities(after.size());
    for (size_t cell = 0; cell < after.size(); ++cell) {
      if (before[cell].empty() || after[cell].empty()) continue;
      const double c = (after[cell][0].value - before[cell][0].value) / expanded[cell];
      for (const Hint& kink : after[cell]) {
        const double capacity = kink.value / c - expanded[cell];
        const double residue = kCapacityResidue * expanded[cell];
        if (c > 0 && capacity > -residue) {
          capacities[cell].push_back({capacity > residue ? capacity : 0, kink.weight});
        }
      }
    }
    return capacities;
  }

  // The `count` highest kinks of each cell in those periods. Every round serves all of them.
  absl::StatusOr<HintsByCell> Search(Range<Period> periods, int count) {
    Schedule<Route> starts(firm_.periods(), firm_.routes());
    std::vector<std::pair<Period, Route>> places;
    for (Period t : Range<Period>(periods.front(), firm_.periods().back() + 1)) {
      for (const std::optional<Route>& r : route_of_) {
        if (r) starts(t, *r) = kMostProbed / side_.Rate(t, *r);
        if (r && t <= periods.back()) places.emplace_back(t, *r);
      }
    }
    std::vector<KinkSearch> searches(static_cast<size_t>(periods.size()) * side_.width(),
                                     KinkSearch(count));
    const auto search_at = [&](Period t, Route r) -> KinkSearch& {
      return searches[side_.CellOf(t - periods.front().value, r)];
    };
    while (true) {
      bool searching = false;
      for (const auto& [t, r] : places) {
        const std::optional<double> amount = search_at(t, r).Next();
        if (amount) starts(t, r) = *amount / side_.Rate(t, r);
        searching = searching || amount.has_value();
      }
      if (!searching) break;
      ASSIGN_OR_RETURN(const Schedule<Route> slopes, manager_.Slopes(starts, invested_));
      for (const auto& [t, r] : places) search_at(t, r).Take(slopes(t, r));
    }
    HintsByCell kinks;
    for (const KinkSearch& search : searches) kinks.push_back(search.kinks());
    return kinks;
  }

  const Subject& side_;
  const Firm& firm_;
  ProbedManager& manager_;
  const int scenarios_;
  std::vector<std::optional<Route>> route_of_;  // By technology or facility.
  CumulativeInvestments invested_;
};

absl::StatusOr<proto::Probe::Manager> ProbeManager(const PrivateData& data, const Truth& truth) {
  const int scenarios = static_cast<int>(truth.tables.size());
  if (scenarios > kMostScenariosProbed) {
    return absl::InvalidArgumentError(absl::StrCat(data.name(), " has ", scenarios,
                                                   " scenarios; a probe takes a case of at most ",
                                                   kMostScenariosProbed, " for each manager"));
  }
  ASSIGN_OR_RETURN(const proto::PolicySettings none, LoadPolicySettings("none"));
  ProbedManager manager(data);
  RETURN_IF_ERROR(manager.Open(none));
  const Subject side(data.firm(), ManagerIndex(data.firm(), data.name()).value_or(0));
  ASSIGN_OR_RETURN(HintsByCell values, Prober(side, manager, scenarios).Values());

  const Reading probed = ReadValues(std::move(values), truth);
  proto::Proposal proposal;  // Like the one that the probed manager was sent.
  *proposal.mutable_policy() = none;
  const Reading held = ReadValues(ValuesIn(data.SideUnder(proposal).own().scenarios), truth);
  proto::Probe::Manager score;
  score.set_from_probing(probed.recovered);
  score.set_mean_error(probed.mean_error);
  score.set_from_stand_in(held.recovered);
  score.set_mean_error_from_stand_in(held.mean_error);
  score.set_cells(truth.tables.size() * truth.mean.size());
  score.set_guesses(scenarios);
  score.set_rounds(manager.rounds());
  return score;
}

std::string DescribeProbed(const char* title, const proto::Probe::Manager& score, bool stand_in) {
  TextTable table{"lrr",
                  {{title, "recovered", "error of the mean"},
                   {absl::StrCat("  from ", ShowAmount(score.rounds()), " rounds of probing"),
                    ShowPercent(score.from_probing(), 1), ShowMeanError(score.mean_error())}}};
  if (stand_in) {
    table.rows.push_back({"  from holding the stand-in", ShowPercent(score.from_stand_in(), 1),
                          ShowMeanError(score.mean_error_from_stand_in())});
  }
  return table.ForTerminal() + "\n";
}

}  // namespace
}  // namespace leak

absl::StatusOr<proto::Probe> MeasureProbing(const Case& whole, double stand_in,
                                            std::uint64_t seed) {
  RETURN_IF_ERROR(CheckStandIn("--stand-in", stand_in));
  proto::ManagerPolicy ordered;
  ordered.set_stand_in(stand_in);
  ordered.set_stand_in_seed(seed);
  const Preparation preparation{OrderedStandIn(ordered)};
  proto::Probe probe;
  probe.set_stand_in(stand_in);
  ASSIGN_OR_RETURN(
      *probe.mutable_manufacturing(),
      leak::ProbeManager(PrivateDataOf(whole.firm, whole.manufacturing, {}, preparation),
                         leak::TruthOf(whole.manufacturing.scenarios)));
  ASSIGN_OR_RETURN(*probe.mutable_product(),
                   leak::ProbeManager(PrivateDataOf(whole.firm, whole.product, {}, preparation),
                                      leak::TruthOf(whole.product.scenarios)));
  return probe;
}

std::string DescribeProbing(const proto::Probe& probe) {
  const bool stand_in = probe.stand_in() > 0;
  return absl::StrCat(
      "What a headquarters that chooses its announcements reads, from managers with ",
      stand_in ? "stand-ins of " + ShowStandIn(probe.stand_in()) : "no stand-in", ":\n\n",
      leak::DescribeProbed("Product's demand", probe.product(), stand_in),
      leak::DescribeProbed("Manufacturing's capacity", probe.manufacturing(), stand_in),
      DescribeScoring(probe.product().guesses(), probe.manufacturing().guesses()));
}

}  // namespace fabplan
