#include "outputs/web/walk/guided_walk.h"

#include <algorithm>

#include "base/logging.h"
#include "base/parallel.h"
#include "outputs/web/http.h"

namespace rftrack::web {
namespace {

using Action = WalkCommand::Action;

constexpr int kMinLearnedSpots = 6;
constexpr int kMinHeldOutSpots = 3;

bool is_ready(const std::future<WalkResult>& training) {
  return training.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
}

}  // namespace

void GuidedWalk::obey(const WalkCommand& command, const Site& site) {
  if (command.action == Action::kStart) return start(site);
  if (command.action == Action::kCancel) return cancel();
  if (report_.state != WalkState::kWalking || command.spot != report_.current) {
    throw Refusal(kConflict, "The walk is not waiting at that spot.");
  }
  if (command.action == Action::kArrive) arrive(command.position_m);
  if (command.action == Action::kSkip) go_to(report_.current + 1);
  if (command.action == Action::kBack) go_back();
  if (command.action == Action::kFinish) finish_early();
}

bool GuidedWalk::advance() {
  if (report_.state == WalkState::kTraining) {
    report_.progress = progress_;
    if (is_ready(training_)) take_result();
    return true;
  }
  if (!is_on_foot()) return false;
  const size_t kept = log_.columns().size();
  log_.collect();
  if (log_.columns().size() == kept) return false;
  report_.now_s = log_.columns().back().now_s;
  if (report_.state == WalkState::kStaying &&
      *report_.now_s >= *report_.spots[report_.current].arrived_s + kStayS) {
    go_to(report_.current + 1);
  } else if (log_.is_full()) {
    has_enough(true) ? train()
                     : abandon("The walk took too long to keep. Start again, and skip a spot if need be.");
  }
  return true;
}

void GuidedWalk::cancel() {
  cancelled_ = true;
  log_.finish();
  report_ = {};
}

void GuidedWalk::abandon(const std::string& reason) {
  if (!is_under_way()) return;
  cancel();
  report_ = {.state = WalkState::kFailed, .failure = reason};
}

bool GuidedWalk::is_on_foot() const {
  return report_.state == WalkState::kWalking || report_.state == WalkState::kStaying;
}

void GuidedWalk::start(const Site& site) {
  if (is_under_way() || (training_.valid() && !is_ready(training_))) {
    throw Refusal(kConflict, "Another walk has not ended yet.");
  }
  report_ = {.state = WalkState::kWalking, .spots = plan_spots(site)};
  record_ = {.site = site, .known = control_.knowledge()};
  log_.start();
}

void GuidedWalk::arrive(std::optional<Point> position_m) {
  if (!report_.now_s) throw Refusal(kConflict, "No data is arriving from the base station.");
  Spot& spot = report_.spots[report_.current];
  spot.position_m = position_m.value_or(spot.position_m);
  spot.arrived_s = report_.now_s;
  report_.state = WalkState::kStaying;
}

void GuidedWalk::go_to(size_t spot) {
  report_.current = spot;
  report_.state = WalkState::kWalking;
  if (spot == report_.spots.size()) train();
}

void GuidedWalk::go_back() {
  if (report_.current == 0) throw Refusal(kConflict, "This is the first spot.");
  report_.spots[--report_.current].arrived_s.reset();
}

/// Skips the rest of the spots of the current kind.
void GuidedWalk::finish_early() {
  const std::vector<Spot>& spots = report_.spots;
  const bool held_out = spots[report_.current].held_out;
  if (!has_enough(held_out)) {
    throw Refusal(kConflict, "Visit at least {} of these spots first.",
                  held_out ? kMinHeldOutSpots : kMinLearnedSpots);
  }
  size_t next = report_.current;
  while (next < spots.size() && spots[next].held_out == held_out) ++next;
  go_to(next);
}

bool GuidedWalk::has_enough(bool held_out) const {
  return std::count_if(report_.spots.begin(), report_.spots.end(), [held_out](const Spot& spot) {
           return spot.arrived_s && spot.held_out == held_out;
         }) >= (held_out ? kMinHeldOutSpots : kMinLearnedSpots);
}

void GuidedWalk::train() {
  if (!has_enough(false) || !has_enough(true)) {
    return abandon(fmt::format("Too many spots were skipped: it takes {} to learn from and {} to check on.",
                               kMinLearnedSpots, kMinHeldOutSpots));
  }
  record_.columns = log_.finish();
  record_.spots = report_.spots;
  record_.known.model = control_.knowledge().model;
  report_.state = WalkState::kTraining;
  cancelled_ = false;
  progress_ = 0;
  training_ = std::async(std::launch::async, [this, handed_over = std::move(record_)]() mutable {
    run_only_when_idle();                              // Tracking comes first.
    const WalkRecord record = std::move(handed_over);  // Freed here, and not when the future is.
    return train_on_walk(record, [this](double share) {
      if (cancelled_) throw Error("cancelled");
      progress_ = share;
    });
  });
}

void GuidedWalk::take_result() {
  try {
    WalkResult result = training_.get();
    if (result.is_better()) control_.adopt(result.model);
    log_info("Guided walk: {:.2f} m before and {:.2f} m after; {}", result.before_m, result.after_m,
             result.is_better() ? "using the new model" : "keeping the old model");
    result.model.reset();
    report_.result = result;
    report_.state = WalkState::kDone;
  } catch (const std::exception& error) {
    abandon(error.what());
  }
}

}  // namespace rftrack::web
