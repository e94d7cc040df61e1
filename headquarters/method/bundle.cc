#include "headquarters/method/bundle.h"

#include <algorithm>
#include <cmath>

#include "headquarters/method/knob.h"

namespace fabplan::method {
namespace {

void AppendRow(const google::protobuf::RepeatedField<double>& table, int row, size_t width,
               std::vector<double>& to) {
  const double* first = table.data() + row * width;
  to.insert(to.end(), first, first + width);
}

void Append(const std::vector<double>& from, std::vector<double>& to) {
  to.insert(to.end(), from.begin(), from.end());
}

}  // namespace

Bundle::Bundle(const Setting& setting, Range<Period> periods, const Schedule<Route>& starts)
    : setting_(setting),
      firm_(setting.firm),
      periods_(periods),
      opening_at_(firm_.routes().size() + firm_.facilities().size() +
                  static_cast<int>(setting.uncertified.size())),
      closing_at_(opening_at_ + firm_.technologies().size()),
      states_(periods.size()) {
  for (Period t : periods_) {
    PeriodState& now = state(t);
    now.best = now.pressure = By<Route>(firm_.routes());
    std::ranges::copy(starts.In(t), now.best.values().begin());
    now.trial = now.best;
    now.boldness = By<Technology>(firm_.technologies(), 1);
    now.scenarios.resize(setting.scenarios());
    for (int s = 0; s < setting.scenarios(); ++s) {
      if (periods.size() == 1 || !setting.holds_stock[s]) continue;
      ScenarioState& scenario = now.scenarios[s];
      scenario.best_stock = By<Technology>(firm_.technologies());
      scenario.trial_stock = scenario.pressure = scenario.best_stock;
    }
  }
  Refit();
}

void Bundle::Refit() {
  double shift = 0, size = 0;
  bool changed = false;
  for (Period t : periods_) {
    PeriodState& now = state(t);
    const auto expanded = setting_.footprint.expanded.In(t);
    std::vector<double> footprint(expanded.begin(), expanded.end());
    for (Route r : setting_.uncertified) footprint.push_back(setting_.footprint.certified(t, r));
    for (Technology i : firm_.technologies()) size += setting_.size(t, i);
    if (footprint == now.footprint) continue;
    if (!now.footprint.empty()) {
      for (Facility j : firm_.facilities()) shift += std::abs(footprint[j.value] - now.footprint[j.value]);
      int k = firm_.facilities().size();
      for (Route r : setting_.uncertified) {
        shift += KNOB(zshift, 0.5) * setting_.size(t, firm_.route[r].technology) * std::abs(footprint[k] - now.footprint[k]);
        ++k;
      }
    }
    now.footprint = std::move(footprint);
    changed = true;
    for (Route r : setting_.uncertified) {
      now.best[r] = std::clamp(now.best[r], setting_.Least(t, r), setting_.Most(t, r));
      now.trial[r] = now.best[r];
    }
  }
  if (!changed) return;
  best_cost_.reset();
  streak_ = 0;
  if (size > 0) step_ = std::max(step_, KNOB(reopen, 1) * shift / size);
}

std::vector<double> Bundle::Point(Which which, Period t, int scenario) const {
  const auto stock = [&](Period u) -> const std::vector<double>& {
    const ScenarioState& then = state(u).scenarios[scenario];
    return (which == Which::kBest ? then.best_stock : then.trial_stock).values();
  };
  std::vector<double> point;
  point.reserve(closing_at_ + firm_.technologies().size());
  Append((which == Which::kBest ? state(t).best : state(t).trial).values(), point);
  Append(state(t).footprint, point);
  if (t > periods_.front()) Append(stock(t - 1), point);
  if (!stock(t).empty()) point.resize(closing_at_);
  Append(stock(t), point);
  return point;
}

std::vector<double> Bundle::OtherSlopes(const proto::ScenarioBid& bid, int position, bool with_stock, std::vector<double> slopes) const {
  AppendRow(bid.expansion_slopes(), position, firm_.facilities().size(), slopes);
  AppendRow(bid.certification_slopes(), position, setting_.uncertified.size(), slopes);
  if (with_stock) {
    AppendRow(bid.opening_stock_slopes(), position, firm_.technologies().size(), slopes);
    AppendRow(bid.closing_stock_slopes(), position, firm_.technologies().size(), slopes);
  }
  return slopes;
}

void Bundle::LearnPrices(const std::vector<const proto::ScenarioBid*>& bids,
                   const std::vector<Schedule<Route>>& prices, double saving) {
  double bound = 0;
  for (Period t : periods_) {
    std::vector<double> point(firm_.routes().size());
    Append(state(t).footprint, point);
    for (int s = 0; s < setting_.scenarios(); ++s) {
      ScenarioState& scenario = state(t).scenarios[s];
      std::vector<double> slopes;
      for (const double price : prices[s].In(t)) slopes.push_back(-price);
      slopes = OtherSlopes(*bids[s], t.value, !scenario.best_stock.values().empty(), std::move(slopes));
      point.resize(slopes.size());
      bound += setting_.weights[s] * bids[s]->costs(t.value);
      if (KNOB(lift, 1)) scenario.pool.Add(std::move(slopes), bids[s]->costs(t.value), point, KNOB(cap, 24));
    }
  }
  if (best_cost_ && (*best_cost_ - bound) * (1 - saving) > KNOB(kappa, 3) * promised_gain_) step_ = std::min(step_ * KNOB(widen, 2), KNOB(ceil, 10));
}

void Bundle::Learn(const std::vector<const proto::ScenarioBid*>& bids, int position) {
  const size_t technologies = firm_.technologies().size();
  double cost = 0;
  for (Period t : periods_) {
    for (Route r : firm_.routes()) cost += firm_.route[r].production_cost * state(t).trial[r];
    for (int s = 0; s < setting_.scenarios(); ++s) {
      const proto::ScenarioBid& bid = *bids[s];
      ScenarioState& scenario = state(t).scenarios[s];
      std::vector<double> slopes;
      slopes.reserve(closing_at_ + technologies);
      AppendRow(bid.start_slopes(), position, firm_.routes().size(), slopes);
      const bool with_stock = !scenario.trial_stock.values().empty();
      slopes = OtherSlopes(bid, position, with_stock, std::move(slopes));
      if (with_stock) {
        scenario.trial_stock.values().clear();
        AppendRow(bid.stock(), position, technologies, scenario.trial_stock.values());
      }
      scenario.pool.Add(std::move(slopes), bid.costs(position), Point(Which::kTrial, t, s),
                        KNOB(cap, 24));
      cost += setting_.weights[s] * bid.costs(position);
    }
    By<Route> slopes(firm_.routes());
    for (Route r : firm_.routes()) {
      slopes[r] = firm_.route[r].production_cost;
      for (int s = 0; s < setting_.scenarios(); ++s) slopes[r] += setting_.weights[s] * bids[s]->start_slopes(position * firm_.routes().size() + r.value);
    }
    Adapt(t, slopes);
    ++position;
  }
  Judge(cost);
}

void Bundle::Adapt(Period t, const By<Route>& slopes) {
  PeriodState& now = state(t);
  By<Technology> rise(firm_.technologies());
  for (Route r : firm_.routes()) rise[firm_.route[r].technology] += slopes[r] * (now.trial[r] - now.best[r]);
  for (Technology i : firm_.technologies()) {
    double b = now.boldness[i];
    if (rise[i] < 0) b *= KNOB(up, 1.2);
    if (rise[i] > 0) b /= KNOB(down, 1.2);
    now.boldness[i] = std::clamp(std::pow(b, KNOB(keep, 0.9)), 0.01, 100.0);
  }
}

void Bundle::Judge(double trial_cost) {
  if (best_cost_) {
    const double kept = (*best_cost_ - trial_cost) / std::max(promised_gain_, 1e-300);
    if (kept > KNOB(good, 0.5)) {
      step_ = std::min(step_ * KNOB(grow, 1.5), KNOB(ceil, 10));
    } else if (kept < KNOB(bad, -0.5)) {
      step_ = std::max(step_ * KNOB(shrink, 0.7), (periods_.size() > 1 ? KNOB(sfloor, 0.1) : KNOB(floor, 0.05)));
    }
    if (kept >= KNOB(bad, -0.5) && kept <= KNOB(good, 0.5)) step_ = std::max(step_ * KNOB(mid, 0.95), (periods_.size() > 1 ? KNOB(sfloor, 0.1) : KNOB(floor, 0.05)));
    if (kept <= -KNOB(lax, 0)) return;
  }
  best_cost_ = trial_cost;
  for (PeriodState& now : states_) {
    now.best = now.trial;
    for (ScenarioState& scenario : now.scenarios) scenario.best_stock = scenario.trial_stock;
  }
}

By<Route> Bundle::MeanSlopes(Period t) const {
  By<Route> slopes(firm_.routes());
  for (Route r : firm_.routes()) slopes[r] = firm_.route[r].production_cost;
  for (int s = 0; s < setting_.scenarios(); ++s) {
    const std::vector<double>& mean = Pool(t, s).mean().slopes;
    for (Route r : firm_.routes()) slopes[r] += setting_.weights[s] * mean[r.value];
  }
  return slopes;
}

void Bundle::AddStartsSegment(Period t) {
  PeriodState& now = state(t);
  const By<Route> slopes = MeanSlopes(t);
  std::vector<double> technology_mobility;
  double total_mobility = 0;
  for (Technology i : firm_.technologies()) {
    technology_mobility.push_back(step_ * now.boldness[i] * setting_.size(t, i) / setting_.steepness(t, i));
    total_mobility += technology_mobility.back();
  }
  // The slope of the route that each technology would start next, if it starts none.
  By<Technology> going(firm_.technologies(), -lp::kInfinity);
  for (Route r : firm_.routes()) {
    if (now.best[r] > setting_.Least(t, r)) {
      going[firm_.route[r].technology] = std::max(going[firm_.route[r].technology], slopes[r]);
    }
  }

  now.segment = static_cast<int>(qp_.segments.size());
  ProximalQp::Segment& segment = qp_.segments.emplace_back();
  std::vector<Metric::Coordinate> coordinates;
  now.moving.clear();
  for (Route r : firm_.routes()) {
    const Technology i = firm_.route[r].technology;
    const double lowest = setting_.Least(t, r) - now.best[r];
    const double highest = setting_.Most(t, r) - now.best[r];
    const double margin = KNOB(margin, 0.02) * setting_.steepness(t, i);
    if (lowest == highest || (lowest == 0 && now.trial[r] == now.best[r] && slopes[r] > std::max(0.0, going[i]) + margin)) {
      now.pressure[r] = std::max(0.0, slopes[r] - std::max(0.0, going[i]));
      continue;
    }
    now.moving.push_back(r.value);
    segment.mobility.push_back(KNOB(A, 10) * technology_mobility[i.value]);
    coordinates.push_back({i.value, firm_.route[r].facility.value, segment.mobility.back()});
    segment.lowest.push_back(lowest);
    segment.highest.push_back(highest);
    segment.slope.push_back(slopes[r]);
    segment.pressure.push_back(now.pressure[r]);
  }
  const int facilities = firm_.facilities().size();
  for (double& m : technology_mobility) m *= KNOB(B, 1);
  segment.metric.emplace(std::move(coordinates), std::move(technology_mobility),
                         std::vector(facilities, KNOB(E, 10) * total_mobility / facilities));
}

void Bundle::AddStockSegment(Period t, int scenario) {
  ScenarioState& now = state(t).scenarios[scenario];
  now.segment = -1;
  if (now.best_stock.values().empty() || t == periods_.back()) return;
  now.segment = static_cast<int>(qp_.segments.size());
  ProximalQp::Segment& segment = qp_.segments.emplace_back();
  const double weight = setting_.weights[scenario];
  now.moving.clear();
  for (Technology i : firm_.technologies()) {
    const double slope = weight * (now.pool.mean().slopes[closing_at_ + i.value] +
                                   Pool(t + 1, scenario).mean().slopes[opening_at_ + i.value]);
    if (now.best_stock[i] == 0 && now.trial_stock[i] == 0 && slope > KNOB(smargin, 0.2) * weight * setting_.steepness(t, i)) {
      now.pressure[i] = slope;
      continue;
    }
    now.moving.push_back(i.value);
    segment.mobility.push_back(KNOB(S, 1) * step_ * setting_.size(t, i) / (setting_.steepness(t, i) * std::pow(weight, KNOB(spow, 1))));
    segment.lowest.push_back(-now.best_stock[i]);
    segment.highest.push_back(lp::kInfinity);
    segment.slope.push_back(slope);
    segment.pressure.push_back(now.pressure[i]);
  }
}

void Bundle::FillBlock(Period t, int scenario, ProximalQp::Block& block) const {
  const ScenarioState& now = state(t).scenarios[scenario];
  const ScenarioState* before = t > periods_.front() ? &state(t - 1).scenarios[scenario] : nullptr;
  block.probability = setting_.weights[scenario];
  block.segments = {state(t).segment, before != nullptr ? before->segment : -1, now.segment};
  block.slopes.clear();
  block.shortfall.clear();
  block.weights.clear();
  const std::vector<double> best = Point(Which::kBest, t, scenario);
  const double* mean = now.pool.mean().slopes.data();
  for (const CutPool::Cut& cut : now.pool.cuts()) {
    const auto gather = [&](const std::vector<int>& moving, int from) {
      const size_t at = block.slopes.size();
      block.slopes.resize(at + ProximalQp::Padded(moving.size()));
      for (size_t c = 0; c < moving.size(); ++c) {
        block.slopes[at + c] =
            static_cast<float>(cut.slopes[from + moving[c]] - mean[from + moving[c]]);
      }
    };
    gather(state(t).moving, 0);
    if (block.segments[1] >= 0) gather(before->moving, opening_at_);
    if (block.segments[2] >= 0) gather(now.moving, closing_at_);
    block.shortfall.push_back(cut.At(best));
    block.weights.push_back(cut.weight);
  }
  const double highest = *std::ranges::max_element(block.shortfall);
  for (double& height : block.shortfall) height = highest - height;
}

void Bundle::ReadStep() {
  const auto follow = [this](int index, const std::vector<int>& moving, std::vector<double>& trial,
                             std::vector<double>& pressure) {
    if (index < 0) return;
    for (size_t c = 0; c < moving.size(); ++c) {
      trial[moving[c]] += qp_.segments[index].move[c];
      pressure[moving[c]] = qp_.segments[index].pressure[c];
    }
  };
  double expected_cost = 0;
  auto block = qp_.blocks.begin();
  for (Period t : periods_) {
    PeriodState& now = state(t);
    now.trial = now.best;
    follow(now.segment, now.moving, now.trial.values(), now.pressure.values());
    for (Route r : firm_.routes()) {
      now.trial[r] = std::clamp(now.trial[r], setting_.Least(t, r), setting_.Most(t, r));
      expected_cost += firm_.route[r].production_cost * now.trial[r];
    }
    for (int s = 0; s < setting_.scenarios(); ++s) {
      ScenarioState& scenario = now.scenarios[s];
      scenario.trial_stock = scenario.best_stock;
      follow(scenario.segment, scenario.moving, scenario.trial_stock.values(),
             scenario.pressure.values());
      scenario.pool.Reweigh((block++)->weights);
      expected_cost += setting_.weights[s] * scenario.pool.mean().At(Point(Which::kTrial, t, s));
    }
  }
  promised_gain_ = best_cost_ ? *best_cost_ - expected_cost : lp::kInfinity;
}

void Bundle::Propose(double boost) {
  step_ *= boost;
  qp_.segments.clear();
  qp_.blocks.resize(static_cast<size_t>(periods_.size()) * setting_.scenarios());
  auto block = qp_.blocks.begin();
  for (Period t : periods_) {
    AddStartsSegment(t);
    for (int s = 0; s < setting_.scenarios(); ++s) {
      AddStockSegment(t, s);
      FillBlock(t, s, *block++);
    }
  }
  qp_.Solve(KNOB(acc, 0.1), KNOB(sweeps, 50));
  ReadStep();
  step_ /= boost;
}

}  // namespace fabplan::method
