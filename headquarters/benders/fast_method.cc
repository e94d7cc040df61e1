#include "headquarters/benders/fast_method.h"

#include "headquarters/benders/coordinator.h"
#include "headquarters/benders/explain/explainer.h"

namespace fabplan::benders {
namespace {

class FastMethod : public Method {
 public:
  FastMethod(const Firm& firm, const Options& options, double gap,
             const proto::MethodSettings& settings, const Start& start)
      : firm_(firm),
        options_(options),
        settings_(settings),
        gap_(gap),
        coordinator_(std::make_unique<Coordinator>(firm, options, gap, settings, start)) {}

  absl::StatusOr<Move> Next(const StopRequested& stop) override {
    return explainer_ ? explainer_->Next(stop) : coordinator_->Next(stop);
  }
  absl::Status Check(int manager, const proto::Bid& bid) const override {
    return explainer_ ? explainer_->Check(manager, bid) : coordinator_->Check(manager, bid);
  }
  absl::Status Accept(std::span<const proto::Bid> bids) override {
    return explainer_ ? explainer_->Accept(bids) : coordinator_->Accept(bids);
  }
  const Bounds& bounds() const override {
    return explainer_ ? explainer_->bounds() : coordinator_->bounds();
  }

  Journal* journal() override { return explainer_ ? nullptr : coordinator_->journal(); }

  void SetGap(double gap) override {
    gap_ = gap;
    if (!explainer_) return coordinator_->SetGap(gap);
    coordinator_ = std::make_unique<Coordinator>(firm_, options_, gap, settings_,
                                                 Start{std::nullopt, explainer_->bounds()},
                                                 explainer_->evidence());
    explainer_.reset();
  }

  void Explain() override {
    explainer_ = std::make_unique<Explainer>(firm_, options_, gap_, settings_,
                                             coordinator_->bounds(), coordinator_->evidence());
    coordinator_.reset();
  }
  bool explaining() const override { return explainer_ != nullptr; }
  std::optional<proto::Explanation> TakeExplanation() override {
    return explainer_ ? explainer_->TakeNews() : std::nullopt;
  }

 private:
  const Firm& firm_;
  const Options options_;
  const proto::MethodSettings settings_;
  double gap_;
  std::unique_ptr<Coordinator> coordinator_;  // There is always just one of these two.
  std::unique_ptr<Explainer> explainer_;
};

}  // namespace

std::unique_ptr<Method> MakeFastMethod(const Firm& firm, const Options& options, double gap,
                                       const proto::MethodSettings& settings, const Start& start) {
  return std::make_unique<FastMethod>(firm, options, gap, settings, start);
}

}  // namespace fabplan::benders
