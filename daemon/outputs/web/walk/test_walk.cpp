#include "outputs/web/walk/test_walk.h"

#include <algorithm>

#include "outputs/web/http.h"

namespace rftrack::web {

void TestWalk::obey(const WalkCommand& command, const Site& site) {
  using Action = WalkCommand::Action;
  if (command.action == Action::kBack || command.action == Action::kFinish)
    throw Refusal(kBadRequest, "'action' must be start, arrive, skip or cancel.");
  if (command.action == Action::kStart || command.action == Action::kCancel) {
    std::vector<TestStop> stops =
        command.action == Action::kStart ? test_stops(site) : std::vector<TestStop>();
    *this = {};
    if (stops.empty()) return;
    site_ = site;
    stops_ = std::move(stops);
    state_ = WalkState::kWalking;
    return;
  }
  if (state_ != WalkState::kWalking || command.spot != current_)
    throw Refusal(kConflict, "The walk is not waiting at that stop.");
  if (command.action == Action::kSkip) return go_on();
  state_ = WalkState::kStaying;
  arrived_s_.reset();
}

bool TestWalk::see(const Positions& positions) {
  if (state_ != WalkState::kStaying) return false;
  if (!arrived_s_) arrived_s_ = positions.t_s;
  if (!positions.people.empty()) {
    const Person& likeliest = *std::ranges::max_element(positions.people, {}, &Person::probability);
    stops_[current_].seen.push_back({likeliest.position_m, likeliest.floor});
  }
  if (positions.t_s < *arrived_s_ + kStayS) return false;
  go_on();
  return true;
}

void TestWalk::go_on() {
  result_ = judge_test_walk(site_, std::span(stops_).first(++current_));
  const bool is_over = result_.verdict != TestWalkVerdict::kUndecided || current_ == stops_.size();
  state_ = is_over ? WalkState::kDone : WalkState::kWalking;
}

}  // namespace rftrack::web
