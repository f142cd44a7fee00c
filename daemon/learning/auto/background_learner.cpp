#include "learning/auto/background_learner.h"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>

#include "learning/auto/self_training.h"

namespace rftrack {
namespace {

/// Three minutes of movement at 20 nodes.
constexpr size_t kMaxSamples = 600'000;
constexpr size_t kMaxMoments = 6000;
constexpr double kFirstLessonS = 45;
constexpr double kAllowedS = 10;
constexpr double kPostponeS = 5;
constexpr int kRounds = 2;
constexpr double kFirstRestS = 600;
constexpr double kLongestRestS = 6 * 3600;
/// Share of earlier self-learning that is carried forward, so that errors fade and do not add up.
constexpr float kRemembered = 0.8;

struct Cancelled : std::exception {};

BackgroundLearner::Result learn(const Site& site, const SiteModel& before, const SiteModel& current,
                                const Movement& movement, const std::atomic<bool>& outdated) {
  // Failing to step back is harmless.
  setpriority(PRIO_PROCESS, gettid(), 19);
  const Effort effort{.max_threads = 1, .check = [&] {
                        if (outdated) throw Cancelled();
                      }};
  try {
    std::optional<SiteModel> faded;
    if (before.training() == SiteModel::Training::kSelf)
      faded.emplace(before).fade_toward(SiteModel(site), kRemembered);
    std::shared_ptr<const SiteModel> model =
        self_train(faded ? *faded : before, current, movement, kRounds, effort);
    faded.reset();
    if (!model) return {};
    return {model, std::make_shared<const StoredModel>(model->store())};
  } catch (const Cancelled&) {
    return {};
  }
}

}  // namespace

BackgroundLearner::BackgroundLearner(const Site& site) : site_(site), learn_after_s_(kFirstLessonS) {
  movement_.reserve(kMaxSamples, kMaxMoments);
}

BackgroundLearner::~BackgroundLearner() {
  outdated_ = true;
}

void BackgroundLearner::observe(const FusionTracker& tracker, double t_s) {
  if (std::isinf(due_s_)) due_s_ = t_s + kPostponeS;
  if (job_.valid() || t_s < resume_s_) return;
  if (!prior_) {
    prior_ = tracker.model();
    // An untrained site gains from early, short lessons. A trained one waits for a full one.
    learn_after_s_ = prior_->training() == SiteModel::Training::kNone ? kFirstLessonS : INFINITY;
  }
  movement_.observe(tracker, teaches(tracker));
  if (!movement_.full() && movement_.duration_s() < learn_after_s_) return;
  movement_.interrupt();
  due_s_ = t_s + kAllowedS;
  job_ = std::async(std::launch::async, [this, before = prior_, current = tracker.model()] {
    return learn(site_, *before, *current, movement_, outdated_);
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
  learn_after_s_ *= 2;
  if (outdated || movement_.full() || learn_after_s_ > 4 * kFirstLessonS) {
    rest_s_ = std::clamp(2 * rest_s_, kFirstRestS, kLongestRestS);
    resume_s_ = due_s_ + rest_s_;
    movement_.clear();
    prior_.reset();
  }
  return outdated ? Result{} : result;
}

void BackgroundLearner::start_over() {
  if (job_.valid()) {
    outdated_ = true;
  } else {
    movement_.clear();
    prior_.reset();
  }
}

}  // namespace rftrack
