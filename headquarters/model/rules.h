// What a planner's rule refers to, and what a plan's investments refer to.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "common/model/plan.h"
#include "headquarters/model/options.h"

namespace fabplan {

// A plan may pass a rule's limit by this share of it, which forgives the digits that a spreadsheet
// drops.
inline constexpr double kRuleTolerance = 1e-9;
bool Exceeds(double value, double limit);

bool Covers(const Rule& rule, Period t);
bool Covers(const Rule& rule, const Expansion& expansion);
bool Covers(const Rule& rule, const ExpansionOption& option);
bool Covers(const Rule& rule, const RouteTerms& route);
bool Covers(const Firm& firm, const Rule& rule, const ToolOrder& order);

bool AnyRuleOn(const Options& options, Rule::Kind kind, const ExpansionOption& option);
bool AnyRuleOn(const Firm& firm, const Options& options, Rule::Kind kind, const ToolOption& option);

// How many of the plan's tools the rule covers.
double ToolsUnder(const Firm& firm, const Rule& rule, const Plan& plan);

// The period by which the routes that `rule` covers must be open, if it asks for that.
std::optional<Period> CertificateDeadline(const Firm& firm, const Rule& rule);

// Null where nothing is on offer. An expansion may leave its project unsaid where no other is
// offered at that facility in that period.
const ExpansionOption* FindOption(const Options& options, const Expansion& expansion);
const CertificationOption* FindOption(const Options& options, Route r);
const ToolOption* FindOption(const Options& options, const ToolOrder& order);

// The plan with the project, timing and hours of each offer that it takes up.
Plan AsOffered(const Options& options, Plan plan);

// `projects` and those that they require, directly or through others, by any of `offers`.
std::set<std::string> WithRequired(const std::vector<ExpansionOption>& offers,
                                   std::set<std::string> projects);

// These two need every investment to be on offer. They count full prices, undiscounted.
double PriceOf(const Options& options, const Expansion& expansion);
double CapitalSpent(const Options& options, const Rule& cap, const Plan& plan);

}  // namespace fabplan
