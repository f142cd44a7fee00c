#pragma once

#include "papers/filters/filter.h"

namespace rftrack::papers {

/// A filter that works on whole cycles: one transmission from each node, on one channel.
class CycleFilter : public Filter {
 public:
  explicit CycleFilter(const Site& site) : nodes_(site.node_count()) {}

  void step(const Observation& observation) final {
    // The end of the last cycle may have been lost.
    if (last_ && (observation.tx <= last_->tx || observation.channel != last_->channel)) finish(last_->t_s);
    add(observation);
    last_ = {observation.t_s, observation.tx, observation.channel};
    if (observation.tx != nodes_ - 1) return;
    finish(observation.t_s);
    last_.reset();
  }

  void reset() final {
    last_.reset();
    state_.reset();
    forget();
  }

 protected:
  virtual void add(const Observation& observation) = 0;

  /// `t_s` is the time of the last transmission that was added.
  virtual void finish(double t_s) = 0;

  virtual void forget() = 0;

  int nodes() const { return nodes_; }

 private:
  struct Slot {
    double t_s;
    int tx;
    int channel;
  };

  int nodes_;
  std::optional<Slot> last_;  ///< In the unfinished cycle.
};

}  // namespace rftrack::papers
