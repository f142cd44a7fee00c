#pragma once

#include <atomic>
#include <future>
#include <memory>

#include "tracker/learning/movement.h"

namespace rftrack {

/// Learns from recent movement on a thread of its own, in bounded memory.
/// A result is handed over at a filter time that was set beforehand, so replays repeat however long it took.
class BackgroundLearner {
 public:
  struct Result {
    std::shared_ptr<const SiteModel> model;  ///< Null if nothing better was found.
    std::shared_ptr<const StoredModel> stored;
  };

  explicit BackgroundLearner(const Site& site);
  ~BackgroundLearner();

  /// From the next batch on, it uses only processor time that nothing else wants.
  void work_only_when_idle() { only_when_idle_ = true; }

  /// Call it after each step of the tracker.
  void observe(const FusionTracker& tracker, double t_s);

  /// Whether a result is to be taken at this time, and whether taking it would wait.
  bool due(double t_s) const { return job_.valid() && t_s >= due_s_; }
  bool busy() const;
  void postpone();
  Result take();

  /// The model was replaced from outside, so the result of a batch that is being fitted is out of date.
  void start_over();

 private:
  Site site_;
  Movement movement_;  ///< The job reads it, so nothing is added while one runs.

  bool only_when_idle_ = false;
  double rest_s_ = 0;
  double resume_s_ = 0;
  double due_s_ = 0;
  std::atomic<bool> outdated_ = false;
  std::future<Result> job_;
};

}  // namespace rftrack
