#pragma once

#include <optional>
#include <vector>

#include "layout/test_walk.h"
#include "outputs/web/walk/guided_walk.h"

namespace rftrack::web {

/// Asks the user to stand at a few stops, until it is clear whether the plan is the right way round.
class TestWalk {
 public:
  static constexpr double kStayS = 3;

  /// It takes start, arrive, skip and cancel. Throws Error, and changes nothing, if that makes no sense now.
  void obey(const WalkCommand& command, const Site& site);

  /// True if the state has changed.
  bool see(const Positions& positions);

  /// Idle, walking, staying or done.
  WalkState state() const { return state_; }
  const std::vector<TestStop>& stops() const { return stops_; }
  size_t current() const { return current_; }
  /// Of the stops so far.
  const TestWalkResult& result() const { return result_; }

 private:
  void go_on();

  Site site_;
  WalkState state_ = WalkState::kIdle;
  std::vector<TestStop> stops_;
  size_t current_ = 0;
  std::optional<double> arrived_s_;
  TestWalkResult result_;
};

}  // namespace rftrack::web
