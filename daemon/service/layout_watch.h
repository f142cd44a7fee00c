#pragma once

#include <optional>
#include <vector>

#include "layout/layout_check.h"
#include "service/event_loop.h"
#include "service/processor.h"
#include "service/worker.h"

namespace rftrack {

/// Checks the nodes' places against the radio, on a thread of its own: soon after a start, a change of site
/// or a node's return, and then ever more seldom. Its methods are for the I/O thread.
class LayoutWatch {
 public:
  LayoutWatch(EventLoop& loop, Site site) : loop_(loop), site_(std::move(site)) {}

  /// Whether the next readout should bring the levels.
  bool wants_levels() const;

  /// Give it the readouts that were asked for with `wants_levels`.
  void take(const Readout& readout);

  void set_site(const Site& site);

  /// None until the first check of these places.
  const std::optional<LayoutCheck>& result() const { return result_; }

 private:
  /// Drops the levels gathered so far, and any check of earlier ones.
  void start_over();
  void conclude(LayoutCheck check);

  EventLoop& loop_;
  Site site_;
  std::optional<LayoutCheck> result_;
  bool in_doubt_ = false;  ///< The last check disagreed with the result.

  // Filter times.
  double now_s_ = 0;
  double shortest_window_s_ = 0;
  double window_s_ = 0;                       ///< 0 stands for the shortest.
  std::optional<double> window_start_s_ = 0;  ///< None while the levels are to be dropped.

  std::vector<bool> alive_;
  uint64_t round_ = 0;
  bool checking_ = false;
  Worker checker_{"checker"};
};

}  // namespace rftrack
