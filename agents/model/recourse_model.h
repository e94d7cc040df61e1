// The divisions' recourse to one joint scenario, row by row as the paper has it. The `simple`
// policy, the true cost of a plan and the extensive form are all built from this.
#pragma once

#include <optional>
#include <string>

#include "agents/model/view.h"
#include "common/lp/model.h"
#include "common/model/firm.h"
#include "common/model/plan.h"

namespace fabplan {

// What the divisions react to. Each entry is a constant, or depends on the model's variables.
struct Decisions {
  Schedule<Route, lp::Expression> starts;                     // x
  Schedule<CapacityRow, lp::Expression> expanded;             // Y
  Schedule<Route, lp::Expression> certified;                  // Z
  Schedule<CapacityRow> expansion_ceiling;                    // The largest Y, for a tight (6).
  std::optional<AllotmentOf<lp::Expression>> allotment = {};  // For an allotted view.
};

// A division's plan, in its sub-firm, holds its own allotment alone.
Decisions FixedDecisions(const Firm& firm, const Plan& plan);

struct Recourse {
  Schedule<Route, lp::Variable> made;
  Schedule<Route, lp::Variable> more;
  Schedule<Route, lp::Variable> less;
  lp::Expression wafers_bought;  // Over the whole horizon, like the next.
  lp::Expression wafers_short;

  // The parts of the cost, discounted, but not weighted by the scenario's probability.
  lp::Expression reconfiguration;
  lp::Expression idleness;
  lp::Expression inventory;
  lp::Expression outsourcing;
  lp::Expression shortage;
  lp::Expression violation;
  lp::Expression deviation;

  lp::Expression Cost() const;
};

// Adds the variables and rows of every side that the view has terms for; the caller weights the
// cost and adds it. With fixed decisions, the joint scenarios of one view differ only in the bounds
// of rows and columns. A `tag` asks for names, such as "made[tag,technology,facility,period]".
Recourse AddRecourse(const Firm& firm, const View& view, const JointScenario& joint,
                     const Decisions& decisions, lp::Model& model, const std::string& tag = {});

// The most starts a week that each route can make in a joint scenario: what fits in its share of
// the largest capacity and in the most tool hours, and yields no more than the demand still to
// come.
Schedule<Route> MostMade(const Firm& firm, const View& view, const JointScenario& joint,
                         const Schedule<CapacityRow>& expansion_ceiling);

}  // namespace fabplan
