#include "tracker/learning/background_learner.h"

#include <algorithm>
#include <thread>

#include "base/parallel.h"
#include "tracker/learning/self_training.h"
#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.learning;

struct Cancelled : std::exception {};

BackgroundLearner::Result learn(const Site& site, const SiteModel& current, const Movement& movement,
                                const std::atomic<bool>& outdated, bool idle) {
  if (idle) run_only_when_idle();
  const Effort effort{.max_threads = 1, .check = [&] {
                        if (outdated) throw Cancelled();
                        // The scheduler picks even an idle thread now and then, ahead of one that is ready.
                        if (idle) std::this_thread::yield();
                      }};
  try {
    std::optional<SiteModel> faded;
    if (current.training() == SiteModel::Training::kSelf)
      faded.emplace(current).fade_toward(SiteModel(site), tuned.remembered_share);
    std::shared_ptr<const SiteModel> model = self_train(faded ? *faded : current, current, movement,
                                                        tuned.background_rounds, HoldOut::kEnd, effort);
    faded.reset();
    if (!model) return {};
    return {model, std::make_shared<const StoredModel>(model->store())};
  } catch (const Cancelled&) {
    return {};
  }
}

}  // namespace

BackgroundLearner::BackgroundLearner(const Site& site) : site_(site) {
  movement_.reserve(tuned.batch_samples, tuned.batch_intervals);
}

BackgroundLearner::~BackgroundLearner() {
  outdated_ = true;
}

void BackgroundLearner::observe(const FusionTracker& tracker, double t_s) {
  if (std::isinf(due_s_)) due_s_ = t_s + tuned.postpone_s;
  if (job_.valid() || t_s < resume_s_) return;

  movement_.observe(tracker, is_fit_to_learn_from(tracker));
  if (!movement_.full()) return;
  movement_.interrupt();
  movement_.set_levels(tracker.baseline());
  due_s_ = t_s + tuned.allowed_s;
  job_ = std::async(std::launch::async, [this, current = tracker.model(), idle = only_when_idle_] {
    return learn(site_, *current, movement_, outdated_, idle);
  });
}

bool BackgroundLearner::busy() const {
  return job_.wait_for(std::chrono::seconds(0)) != std::future_status::ready;
}

void BackgroundLearner::postpone() {
  due_s_ = INFINITY;  // The next `observe` knows the time, and sets a new one.
}

BackgroundLearner::Result BackgroundLearner::take() {
  Result result = job_.get();
  const bool outdated = outdated_.exchange(false);
  resume_s_ = due_s_ + rest_s_;
  rest_s_ = std::clamp(2 * rest_s_, tuned.first_rest_s, tuned.longest_rest_s);
  movement_.clear();
  return outdated ? Result{} : result;
}

void BackgroundLearner::start_over() {
  outdated_ = job_.valid();
}

}  // namespace rftrack
