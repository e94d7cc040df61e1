// What a log tells headquarters about the managers: announcements and bids, and never a disclosure.
#pragma once

#include <vector>

#include "analysis/replay/history.h"
#include "common/base/status.h"
#include "common/model/party.h"
#include "common/model/plan.h"

namespace fabplan::leak {

// The private table of one manager: capacity by facility and tool group, or demand by technology.
// Its cells run period by period.
class Subject {
 public:
  Subject(const Firm& firm, int manager) : firm_(firm), capacity_(manager == 0) {}

  const Firm& firm() const { return firm_; }
  bool is_capacity() const { return capacity_; }
  int width() const {
    return capacity_ ? firm_.capacity_rows().size() : firm_.technologies().size();
  }
  int cells() const { return firm_.periods().size() * width(); }
  int CellOf(Period t, Route r) const {
    const RouteTerms& route = firm_.route[r];
    return t.value * width() + (capacity_ ? route.facility.value : route.technology.value);
  }
  // The capacity that a start takes, or the demand that it meets.
  double Rate(Period t, Route r) const {
    return capacity_ ? firm_.route[r].capacity_use : firm_.Yield(t, r);
  }

  // The table that `starts` would fit exactly: each facility's load less its expansions, or each
  // technology's good wafers.
  std::vector<double> TableThatFits(const Schedule<Route>& starts,
                                    const CumulativeInvestments& invested) const;

 private:
  const Firm& firm_;
  bool capacity_;
};

// A configuration, and what one more start on each route was worth to a manager there.
struct Quote {
  Schedule<Route> starts;
  Schedule<Route> prices;
  CumulativeInvestments invested;
  bool chosen = false;  // By the manager, in a step, and not by headquarters.
};

// By duality, one period of a bid obeys
//
//   cost - slopes * (x, Y, Z, stock) = capacity_duals * p + demand_duals * d + a constant.
struct DualEquation {
  double value = 0;
  PerManager<std::vector<double>> duals;  // By capacity row, and by technology.
};

// The equations of one scenario, or of a manager's expectation, from round to round.
struct DualSeries {
  double weight = 0;
  By<Period, std::vector<DualEquation>> equations;
};

struct ManagerEvidence {
  std::vector<Quote> quotes;
  DualSeries pooled;
  std::vector<DualSeries> by_scenario;  // Only method 1 bid so.
};

// Takes a log's rounds in order. Bids by scenario are also pooled, as a manager would today.
class Evidence {
 public:
  // InvalidArgument if a message has the wrong shape.
  absl::Status Take(const RunState& state, const Round& round);

  const ManagerEvidence& Of(int manager) const { return managers_[manager]; }

 private:
  PerManager<ManagerEvidence> managers_;
  bool pooled_ = false;  // A log of method 1 turns pooled where a later release resumed it.
};

}  // namespace fabplan::leak
