#include "engine/pipeline.h"

#include "engine/make_link_model.h"
#include "engine/make_tracker.h"
#include "tracker/learning/background_learner.h"

namespace rftrack {

struct PreparedModel {
  std::shared_ptr<const StoredModel> stored;
  std::shared_ptr<const LinkModel> unpacked;
};

std::shared_ptr<const PreparedModel> prepare_model(const Site& site,
                                                   std::shared_ptr<const StoredModel> model) {
  std::shared_ptr<const LinkModel> unpacked = model ? make_link_model(site, *model) : nullptr;
  if (site.tracker.filter == kDefaultFilter) unpacked = FusionTracker::maps_of(site, unpacked);
  return std::make_shared<const PreparedModel>(PreparedModel{std::move(model), std::move(unpacked)});
}

struct Pipeline::Parts {
  Site site;
  std::shared_ptr<const PreparedModel> model;
  std::unique_ptr<Tracker> tracker;
  const FusionTracker* learning_from = nullptr;
  std::optional<BackgroundLearner> learner;
  std::optional<Baseline> empty;  ///< Until the first step.
  std::vector<Person> people;
  double now_s = 0;

  void start(TrackerStart known) {
    known.model = model->unpacked;
    tracker = make_tracker(site, std::move(known));
    learning_from = site.tracker.learn ? dynamic_cast<const FusionTracker*>(tracker.get()) : nullptr;
    if (learning_from && !learner) learner.emplace(site);
  }

  void use(std::shared_ptr<const PreparedModel> other) {
    tracker->set_model(other->unpacked);
    model = std::move(other);
  }
};

Pipeline::Pipeline(const Site& site, PipelineState state) : parts_(std::make_unique<Parts>()) {
  parts_->site = site;
  parts_->model = prepare_model(site, std::move(state.model));
  TrackerStart known;
  if (state.baseline) {
    known.baseline.emplace(site, *state.baseline);
    known.baseline_is_old = true;
    const std::vector<float>& seen_m = state.baseline->shared;
    for (size_t at = 0; at + 1 < seen_m.size(); at += 2)
      known.last_seen_m.push_back({seen_m[at], seen_m[at + 1]});
  }
  parts_->start(std::move(known));
  parts_->people.reserve(site.tracker.max_people);
}

Pipeline::~Pipeline() = default;

void Pipeline::add_empty(const Column& column) {
  if (!parts_->empty) parts_->empty.emplace(parts_->site);
  parts_->empty->add_empty(column);
}

void Pipeline::step(const Column& column) {
  Parts& parts = *parts_;
  if (parts.empty) parts.start({.baseline = std::exchange(parts.empty, std::nullopt)});
  if (parts.learner && parts.learner->due(column.t_s)) {
    const auto [learned, stored] = parts.learner->take();
    if (learned) parts.use(std::make_shared<const PreparedModel>(PreparedModel{stored, learned}));
  }
  parts.tracker->step(column);
  if (parts.learner) parts.learner->observe(*parts.learning_from, column.t_s);
  parts.now_s = column.now_s;
}

bool Pipeline::would_wait(const Column& column) const {
  return parts_->learner && parts_->learner->due(column.t_s) && parts_->learner->busy();
}

void Pipeline::postpone_learning() {
  if (parts_->learner) parts_->learner->postpone();
}

void Pipeline::learn_only_when_idle() {
  if (parts_->learner) parts_->learner->work_only_when_idle();
}

const std::vector<Person>& Pipeline::people() {
  parts_->tracker->locate(parts_->now_s, parts_->people);
  return parts_->people;
}

bool Pipeline::calibrating() const {
  return parts_->tracker->calibrating();
}

void Pipeline::calibrate() {
  parts_->tracker->calibrate();
}

void Pipeline::adopt(const std::shared_ptr<const PreparedModel>& model) {
  parts_->use(model);
  if (parts_->learner) parts_->learner->start_over();
}

std::shared_ptr<const StoredModel> Pipeline::model() const {
  return parts_->model->stored;
}

PipelineState Pipeline::state() const {
  StoredModel baseline = (parts_->empty ? *parts_->empty : parts_->tracker->baseline()).store();
  // With these, a restart finds a sleeper again.
  std::vector<Person> present;
  parts_->tracker->locate(parts_->now_s, present);
  for (const Person& person : present) {
    baseline.shared.push_back(static_cast<float>(person.position_m.x));
    baseline.shared.push_back(static_cast<float>(person.position_m.y));
  }
  return {model(),
          baseline.links.empty() ? nullptr : std::make_shared<const StoredModel>(std::move(baseline))};
}

void Pipeline::draw(HeatMap& heat_map) const {
  parts_->tracker->draw(heat_map);
}

}  // namespace rftrack
