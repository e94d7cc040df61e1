// Which problem a run solved, as its log shows, and whether two runs' optima can be compared.
//
// A run's bounds hold for the problem that its managers saw: their tables as they prepared them,
// paired with what each disclosed. The difference of two optima means something only if the two
// problems are alike in all but a change that the user made to the case.
#pragma once

#include <optional>
#include <string>

#include "analysis/case/case.h"
#include "common/base/status.h"
#include "common/model/party.h"
#include "common/protocol/basis.h"
#include "proto/result.pb.h"

namespace fabplan {

// Headquarters' offers and rules are no part of this. They limit the choice of plans, and change no
// plan's reaction.
struct ProblemIdentity {
  struct Manager {
    Fingerprints tables;
    // Its hello without the tables and versions. That leaves whatever it declares of how it
    // prepared them, such as a reduction.
    proto::Hello preparation;
    proto::Disclosed disclosure;  // The one in force in the last stage that has a plan.
  };

  Fingerprints firm;
  proto::PolicySettings policy;  // Without its name and its limit on stages.
  int stage = 1;
  bool reduction_weighs_periods = false;  // False, too, if neither manager reduced.
  PerManager<Manager> managers;
  bool of_given_case = false;  // The user has given a case, and these are its very tables.

  // Whether the managers negotiated on something other than their own tables.
  bool IsPrepared() const;
};

// From the log in a run's folder. A fault, too, if the log does not end in `result`.
absl::StatusOr<ProblemIdentity> ReadProblemIdentity(const std::string& run,
                                                    const proto::Result& result);

// Whether the run negotiated on the tables of `whole`, as they are.
bool IsOfCase(const ProblemIdentity& problem, const Case& whole);

// A clause, such as "the runs differ in policy or alpha". Empty if the optima can be compared.
std::optional<std::string> WhyIncomparable(const ProblemIdentity& first,
                                           const ProblemIdentity& second);

}  // namespace fabplan
