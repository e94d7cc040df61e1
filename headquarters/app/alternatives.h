// An explanation as alternatives.csv, and in a few lines for the terminal.
#pragma once

#include <optional>
#include <string>

#include "common/sheets/table.h"
#include "proto/result.pb.h"

namespace fabplan {

// Both ends of an interval read "forbidden" if the rules forbid the reversal. A high end reads
// "inf" until a plan with the reversal has been costed.
Table AlternativesTable(const proto::Explanation& explanation);

// What a row of an explanation proves. See headquarters/benders/explain/verdict.h.
struct Finding {
  enum Verdict { kMatters, kSmall, kUndecided, kByRule } verdict = kUndecided;
  double low = 0;
  std::optional<double> high;
};

double MarginOf(const proto::Result& result);
// Unlike the row's own interval, this is measured from the result's plan, so it can be below 0.
Finding FindingOf(const proto::Explanation::Alternative& row, const proto::Result& result);
Finding FindingOf(const proto::Explanation::RuleCost& row, const proto::Result& result);

// Whether the row is one date of a project that has rows of its own.
bool IsMereDate(const proto::Explanation::Alternative& row, const proto::Explanation& explanation);

// As people say it, to three digits: "$85M", "€1.25B", "420K CHF".
std::string SayMoney(double amount, const proto::Result& result);

// Such as "Do not expand fab-1 in 2028".
std::string RuleInWords(const proto::Explanation::RuleCost& row, const proto::Result& result);

// The closest calls, what the rules cost, and any cheaper plan.
std::string SummaryOfExplanation(const proto::Result& result);

}  // namespace fabplan
