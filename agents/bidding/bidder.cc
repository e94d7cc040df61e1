#include "agents/bidding/bidder.h"

#include <algorithm>
#include <atomic>

#include "agents/bidding/scenario_solver.h"
#include "common/crew.h"

namespace fabplan {

class Bidder::Work {
 public:
  Work(const Firm& firm, View view, int threads)
      : firm_(firm),
        view_(std::move(view)),
        situations_(static_cast<int>(view_.situations.size())),
        warm_(situations_),
        crew_(std::clamp(threads, 1, std::max(1, situations_))),
        solvers_(crew_.size()) {}

  // A GLPK problem dies on the thread that made it.
  ~Work() {
    crew_.Run([this](int member) { solvers_[member].reset(); });
  }

  absl::StatusOr<proto::Bid> Answer(const proto::Announcement& announcement,
                                    const StopRequested& stop) {
    ASSIGN_OR_RETURN(const bidding::Question question,
                     bidding::ReadQuestion(firm_, view_, announcement));
    if (announcement.afresh()) warm_.assign(situations_, {});

    proto::Bid bid;
    bid.set_round(announcement.round());
    std::vector<proto::ScenarioBid*> parts;
    for (const Situation& situation : view_.situations) {
      parts.push_back(bid.add_scenarios());
      parts.back()->set_weight(situation.weight);
    }

    std::vector<absl::Status> outcomes(situations_);
    std::atomic<int> next = 0;
    crew_.Run([&](int member) {
      if (!solvers_[member]) solvers_[member].emplace(firm_, view_);
      for (int k = next++; k < situations_; k = next++) {
        const bidding::Reaction reaction(firm_, view_, k, question);
        outcomes[k] = solvers_[member]->Bid(reaction, warm_[k][question.priced], *parts[k], stop);
      }
    });

    for (const absl::Status& outcome : outcomes) RETURN_IF_ERROR(outcome);
    return bid;
  }

 private:
  const Firm& firm_;
  const View view_;
  const int situations_;
  std::vector<std::array<bidding::WarmStart, 2>> warm_;  // [situation][priced]
  Crew crew_;
  std::vector<std::optional<bidding::ScenarioSolver>> solvers_;  // One for each member.
};

Bidder::Bidder(const Firm& firm, View view, int threads)
    : work_(std::make_unique<Work>(firm, std::move(view), threads)) {}

Bidder::~Bidder() = default;

absl::StatusOr<proto::Bid> Bidder::Answer(const proto::Announcement& announcement,
                                          const StopRequested& stop) {
  return work_->Answer(announcement, stop);
}

}  // namespace fabplan
