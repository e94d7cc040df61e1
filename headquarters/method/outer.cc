#include "headquarters/method/outer.h"

#include <algorithm>
#include <cstdio>
#include <numeric>

#include "headquarters/method/knob.h"
#include "headquarters/method/pricing.h"

extern long g_nodes;
namespace fabplan::method {
namespace {

Schedule<Technology> TableOf(const Firm& firm, const google::protobuf::RepeatedField<double>& from) {
  Schedule<Technology> table(firm.periods(), firm.technologies());
  std::ranges::copy(from, table.values().begin());
  return table;
}

double Worth(std::span<const double> slopes, std::span<const double> stock) {
  return std::inner_product(stock.begin(), stock.end(), slopes.begin(), 0.0);
}

}  // namespace

Outer::Outer(const Setting& setting, const Options& options)
    : setting_(setting), options_(options), prover_(setting.firm, options, Master::Cuts::kWhole) {}

absl::Status Outer::Begin(const StopRequested& stop) {
  ASSIGN_OR_RETURN(candidate_, prover_.Nearest(FootprintOf(setting_.firm, {}), stop));
  return absl::OkStatus();
}

double Outer::Learn(const Answers& answers, const Prices& prices) {
  Lesson& lesson = lessons_.emplace_back(Lesson{prices, CutFromPrices(setting_, prices, answers), {}, {}});
  for (const proto::ScenarioBid* answer : answers) {
    lesson.opening_stock_slopes.push_back(TableOf(setting_.firm, answer->opening_stock_slopes()));
    lesson.closing_stock_slopes.push_back(TableOf(setting_.firm, answer->closing_stock_slopes()));
  }
  prover_.Add(lesson.cut);
  const auto height = [this](const Lesson& of) {
    return of.cut.At(candidate_.footprint, setting_.firm.periods());
  };
  const double bound = candidate_.investment_cost + height(lesson);
  // The guide keeps only the best lesson of each visit.
  if (KNOB(best, 1) && std::exchange(learnt_at_step_, steps_) == steps_) {
    lessons_.erase(lessons_.end() - (height(lesson) > height(lessons_.end()[-2]) ? 2 : 1));
  }
  return bound;
}

// The guide supposes that each scenario goes on holding the stock that it holds now.
void Outer::RebuildGuide(const Position& position) {
  while (lessons_.size() > KNOB(lessons, 100)) lessons_.pop_front();
  guide_.emplace(setting_.firm, options_, Master::Cuts::kByPeriod);
  for (const Lesson& lesson : lessons_) {
    FootprintCut cut = lesson.cut;
    for (int s = 0; s < setting_.scenarios(); ++s) {
      if (!setting_.holds_stock[s] || !KNOB(gstock, 1)) continue;
      for (Period t : Range<Period>(Period(0), setting_.firm.periods().back())) {
        const auto stock = position.stock[s].In(t);
        cut.constant[t] += setting_.weights[s] * Worth(lesson.closing_stock_slopes[s].In(t), stock);
        cut.constant[t + 1] +=
            setting_.weights[s] * Worth(lesson.opening_stock_slopes[s].In(t + 1), stock);
      }
    }
    guide_->Add(std::move(cut));
  }
}

absl::Status Outer::Advance(double estimate, const Position& position, double objective, double gap,
                            const StopRequested& stop) {
  ++steps_;
  if (fractional_ && estimate < anchor_cost_) {
    anchor_ = candidate_;
    anchor_cost_ = estimate;
  }
  RebuildGuide(position);
  std::optional<Candidate> next;
  if (fractional_) {
    const double record = Record(objective);
    ASSIGN_OR_RETURN(next, prover_.BestRelaxed(record, stop));
    if (KNOB(guide, 1)) {
      ASSIGN_OR_RETURN(next, guide_->BestRelaxed(record, stop));
    }
    guide_bound_ = guide_->lower_bound();
    fractional_ = steps_ < KNOB(rmax, 40) && record - likely_bound() > std::max(KNOB(rgap, 0.002), gap) * record;
    next = Between(anchor_, *next, KNOB(share, 0.4));
  }
  if (!fractional_) {
    const double enough = (1 - 0.999 * gap) * objective;
    next.reset();
    if (KNOB(guide, 1) && guide_bound_ < (1 - KNOB(again, 0.999) * gap) * objective) {
      ASSIGN_OR_RETURN(next, guide_->BestWhole(objective, enough, stop));
      guide_bound_ = guide_->lower_bound();
    }
    if (!next) {
      ASSIGN_OR_RETURN(next, prover_.BestWhole(objective, enough, stop));
    }
  }
  if (KNOB(v, 0)) fprintf(stderr, "== outer %s guide %.0f lb %.0f record %.0f gap %.4f%% nodes %ld\n", fractional_ ? "lp" : "int", guide_bound_, lower_bound(), Record(objective), 100 * (1 - lower_bound() / Record(objective)), g_nodes);
  if (next) candidate_ = *std::move(next);
  return absl::OkStatus();
}

std::optional<Prices> Outer::Recall(double enough) const {
  if (!KNOB(recall, 1) || fractional_ || guide_->BoundAt(candidate_) < enough) return std::nullopt;
  Prices prices = lessons_.back().prices;
  for (Period t : setting_.firm.periods()) {
    const Prices& then = lessons_[guide_->Highest(candidate_.footprint, t)].prices;
    for (size_t s = 0; s < prices.size(); ++s) {
      std::ranges::copy(then[s].In(t), prices[s].In(t).begin());
    }
  }
  return prices;
}

}  // namespace fabplan::method
