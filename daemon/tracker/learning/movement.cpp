#include "tracker/learning/movement.h"

#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.learning;

/// More than an interval holds, however slow the network.
constexpr size_t kSpareSamples = 20000;

}  // namespace

void Movement::observe(const FusionTracker& tracker, bool keep) {
  samples_.insert(samples_.end(), tracker.samples().begin(), tracker.samples().end());
  // Discounting what lasts guards a live track against doors, and would only blur the path to learn from.
  for (LinkSample& sample : std::span(samples_).last(tracker.samples().size())) sample.lasting_share = 0;
  if (!tracker.ended_interval()) return;
  if (keep) {
    moments_.push_back(
        {*tracker.ended_interval(), moments_.empty() ? 0 : moments_.back().end_sample, samples_.size()});
    duration_s_ += moments_.back().interval.duration_s;
  }
  interrupt();
}

void Movement::reserve(size_t samples, size_t moments) {
  samples_.reserve(samples + kSpareSamples);
  moments_.reserve(moments);
}

bool Movement::full() const {
  return samples_.size() + kSpareSamples >= samples_.capacity() || moments_.size() == moments_.capacity();
}

void Movement::interrupt() {
  samples_.resize(moments_.empty() ? 0 : moments_.back().end_sample);
}

void Movement::clear() {
  samples_.clear();
  moments_.clear();
  duration_s_ = 0;
}

bool follows(const Moment& moment, const Moment& next) {
  const double gap_s = next.interval.end_s - moment.interval.end_s;
  return gap_s > 0 && gap_s < tuned.longest_break_s;
}

bool is_fit_to_learn_from(const FusionTracker& tracker) {
  return tracker.lone_person_still_s().value_or(tuned.longest_pause_s) < tuned.longest_pause_s;
}

void collect_movement(const Site& site, const std::shared_ptr<const SiteModel>& model,
                      std::span<const Column> columns, const std::shared_ptr<const Baseline>& baseline,
                      const std::function<bool(const FusionTracker&)>& keep, Movement& movement) {
  FusionTracker tracker(site, model, {.baseline = baseline, .baseline_is_current = true});
  for (const Column& column : columns) {
    tracker.step(column);
    movement.observe(tracker, tracker.ended_interval() && !tracker.calibrating() && keep(tracker));
  }
  movement.interrupt();
  movement.set_levels(baseline ? *baseline : tracker.baseline());
}

}  // namespace rftrack
