#include "analysis/leak/estimators.h"

#include <algorithm>
#include <utility>

#include "analysis/leak/kinks.h"
#include "analysis/leak/linear_fit.h"

namespace fabplan::leak {
namespace {

using Estimates = std::vector<NamedEstimate>;

void AddFits(const Firm& firm, const ManagerEvidence& evidence, int bidder,
             const PerManager<int>& guesses, PerManager<Estimates>& all) {
  if (evidence.pooled.weight == 0) return;
  const FittedTables pooled = FitTables(firm, evidence.pooled);
  std::vector<FittedTables> fits;
  fits.reserve(evidence.by_scenario.size());
  for (const DualSeries& series : evidence.by_scenario) fits.push_back(FitTables(firm, series));
  for (int m = 0; m < std::ssize(all); ++m) {
    all[m].push_back({"pooled fit", bidder, AroundTable(pooled.tables[m], guesses[m])});
    if (fits.empty()) continue;
    const HintsByCell hints = HintsFromFits(fits, m);
    all[m].push_back({"fit by scenario",
                      bidder,
                      {EstimateFromHints(hints, guesses[m]).guesses, MeanOfFits(fits, m)}});
    if (m != bidder) continue;
    all[m].push_back({"shared levels of the fit", bidder,
                      EstimateSharedLevels(hints, FullestFit(fits, m), guesses[m])});
  }
}

// A manager that was told only a mean table rests on it, so the other's rests give the mean.
void AddRests(const Subject& side, const Evidence& evidence, int m, int guesses, Estimates& own) {
  const HintsByCell own_rests = FindRests(side, evidence.Of(m).quotes);
  for (const int bidder : {m, 1 - m}) {
    const std::vector<Quote>& quotes = evidence.Of(bidder).quotes;
    if (std::ranges::none_of(quotes, &Quote::chosen)) continue;
    Estimate rests = EstimateFromHints(bidder == m ? own_rests : FindRests(side, quotes), guesses);
    own.push_back(
        {"shared levels of rests", bidder, EstimateSharedLevels(own_rests, rests.mean, guesses)});
    own.push_back({"rests", bidder, std::move(rests)});
  }
}

void AddKinks(const Firm& firm, const Evidence& evidence, int m, int guesses, Estimates& own) {
  const Subject side(firm, m);
  for (const int bidder : {m, 1 - m}) {
    const std::vector<Quote>& quotes = evidence.Of(bidder).quotes;
    if (quotes.empty()) continue;
    own.push_back({"kinks", bidder, EstimateFromHints(FindFalls(side, quotes), guesses)});
  }
  AddRests(side, evidence, m, guesses, own);
}

}  // namespace

PerManager<Estimates> EstimateTables(const Firm& firm, const Evidence& evidence,
                                     const PerManager<int>& guesses) {
  PerManager<Estimates> all;
  for (int m = 0; m < std::ssize(all); ++m) AddFits(firm, evidence.Of(m), m, guesses, all);
  for (int m = 0; m < std::ssize(all); ++m) AddKinks(firm, evidence, m, guesses[m], all[m]);
  return all;
}

}  // namespace fabplan::leak
