// The rounds whose announcements and bids go into a report. All of an industrial negotiation's
// would make a page of tens of megabytes.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <vector>

#include "analysis/replay/history.h"
#include "proto/report.pb.h"

namespace fabplan::report {

// Keeps every round while it can, and then evenly spaced ones of each kind, those of the proof more
// closely than those of the explanation. The best plan's round and the proof's last always stay.
class FrameSampler {
 public:
  using Frame = proto::RunReport::Frame;

  // The other frames take at most `budget` bytes in their binary form.
  explicit FrameSampler(size_t budget) : budget_(budget) {}

  void Take(const Firm& firm, const Round& round);

  // In the order of their rounds.
  std::vector<Frame> Frames() const;

  // The capacity prices of the proof's round whose expansions came nearest to the best plan's.
  std::optional<Frame> CapacityFrame() const;

 private:
  struct Ranked {
    int rank = 0;
    size_t bytes = 0;
    Frame frame;
  };

  size_t budget_;
  size_t bytes_ = 0;
  int least_rank_ = 0;
  std::map<int, unsigned> seen_;  // By kind of round.
  std::vector<Ranked> spaced_;
  std::vector<Frame> capacity_frames_;
  Frame best_;
  Frame last_of_proof_;
};

}  // namespace fabplan::report
