#include "engine/engine.h"

#include <algorithm>

#include "engine/coverage.h"
#include "engine/filter_names.h"
#include "papers/paper_tracker.h"
#include "tracker/learning/background_learner.h"
#include "tracker/people/places.h"

namespace rftrack {
namespace {

/// After an outage this long, those who were tracked before it may be long gone.
constexpr double kLongOutageS = 15;
/// By then a tracker has ended a track that the links no longer show, even one at an exit.
constexpr double kFadeS = 6;
/// Two places this close are one person's.
constexpr double kSamePersonM = 1;

/// Stands in while the site cannot be tracked, and so finds and learns nothing.
class IdleTracker final : public Tracker {
 public:
  void step(const Column& /*column*/) override {}
  void locate(double /*now_s*/, std::vector<Person>& people) const override { people.clear(); }
  bool calibrating() const override { return false; }
  bool has_looked() const override { return false; }
  void calibrate() override {}
  const Baseline& baseline() const override { return baseline_; }
  void draw(HeatMap& /*heat_map*/) const override {}

 private:
  Baseline baseline_{Site()};
};

std::vector<int> placed_indices(const Site& site) {
  std::vector<int> indices;
  for (const Node& node : site.listed_nodes()) indices.push_back(site.node_index(node.id));
  return indices;
}

}  // namespace

double instant_rate_hz(const Site& site) {
  return site.publish.rate_hz == 0 ? 0 : std::max(site.publish.rate_hz, kMinInstantRateHz);
}

/// The part of an engine that a change of site can replace. It has one of the three trackers.
struct Engine::Tracking {
  Tracking(const Site& site, const Knowledge& known)
      : model(known.model),
        coverage(site.node_count(), site.can_track() ? known.baseline.get() : nullptr),
        sought(known.last_seen) {
    check_filter_name(site.tracker.filter);
    if (!site.can_track()) return;
    const UnpackedModel unpacked = unpack_model(site, model);
    if (site.tracker.filter == kDefaultFilter) {
      tracker = &fusion.emplace(site, unpacked.maps, known);
      if (site.tracker.learn) learner.emplace(site);
    } else {
      tracker = &paper.emplace(site, unpacked.links, known);
    }
  }

  void use(const UnpackedModel& other) {
    if (fusion) fusion->set_model(other.maps);
    if (paper) paper->set_model(other.links);
    model = other.stored;
  }

  std::shared_ptr<const StoredModel> model;
  Coverage coverage;
  std::vector<Place> sought;  ///< Where people were before this tracker, until it has looked for them.
  std::optional<double> last_step_s;
  std::optional<double> in_doubt_until_s;  ///< Tracks from before a long outage are not reported until then.
  std::optional<FusionTracker> fusion;
  std::optional<PaperTracker> paper;
  IdleTracker idle;
  Tracker* tracker = &idle;
  std::optional<BackgroundLearner> learner;
};

Engine::Engine(Site site, const Knowledge& known)
    : site_(std::move(site)),
      tracking_(std::make_unique<Tracking>(site_, known)),
      placed_index_(placed_indices(site_)),
      decoder_(with_unplaced(site_), [this](const Column& column) { hear(column); }),
      cadence_(instant_rate_hz(site_)),
      watcher_(site_.tracker.max_people) {
  instant_.people.reserve(site_.tracker.max_people);
}

Engine::~Engine() = default;

void Engine::feed(const Record& record) {
  if (record.kind == RecordKind::kBytes) decoder_.feed(record.payload, record.arrival_s());
  if (record.kind == RecordKind::kBreak) decoder_.interrupt();
}

void Engine::hear(const Column& column) {
  if (listener_ != nullptr && !placed_index_.empty()) listener_->on_heard(column);
  if (!site_.can_track() || placed_index_[column.tx] < 0) return pass_time(column);
  if (site_.unplaced.empty()) return step(column);
  Column placed = column;
  placed.tx = placed_index_[column.tx];
  placed.rss_dbm.fill(kNotHeard);
  for (size_t rx = 0; rx < placed_index_.size(); ++rx) {
    if (placed_index_[rx] >= 0) placed.rss_dbm[placed_index_[rx]] = column.rss_dbm[rx];
  }
  step(placed);
}

void Engine::step(const Column& column) {
  tracking_->coverage.add(column);
  if (tracking_->coverage.is_enough()) {
    track(column);
  } else {
    blind_s_ += column.now_s - now_s_;
  }
  pass_time(column);
  if (listener_ != nullptr) listener_->on_column(column);
}

void Engine::pass_time(const Column& column) {
  ++transmissions_;
  now_s_ = column.now_s;
  if (listener_ != nullptr && column.ends_record && cadence_.due(now_s_)) {
    instant_.t_s = now_s_;
    instant_.sight = sight();
    people_at(now_s_);
    watcher_.compare(now_s_, instant_.people, *tracking_->tracker, earlier_ids_, !withholds_people(),
                     instant_.events);
    listener_->on_instant(instant_);
  }
}

void Engine::track(const Column& column) {
  if (!tracker_start_s_) tracker_start_s_ = column.t_s;
  Column shifted = column;
  shifted.t_s -= *tracker_start_s_;
  shifted.now_s -= *tracker_start_s_;

  Tracking& tracking = *tracking_;
  if (column.t_s - tracking.last_step_s.value_or(column.t_s) > kLongOutageS) {
    tracking.in_doubt_until_s = column.t_s + kFadeS;
  }
  tracking.last_step_s = column.t_s;

  if (tracking.learner) take_learned_model(shifted.t_s);
  tracking.tracker->step(shifted);
  if (tracking.learner) tracking.learner->observe(*tracking.fusion, shifted.t_s);

  if (tracking.tracker->has_looked()) tracking.sought.clear();
  if (tracking.in_doubt_until_s) {
    tracking.tracker->locate(shifted.now_s, instant_.people);
    if (instant_.people.empty() || column.t_s > *tracking.in_doubt_until_s) tracking.in_doubt_until_s.reset();
  }
}

void Engine::take_learned_model(double t_s) {
  BackgroundLearner& learner = *tracking_->learner;
  if (postpones_learning(t_s)) learner.postpone();
  if (!learner.due(t_s)) return;
  const auto [maps, stored] = learner.take();
  if (maps) tracking_->use({stored, maps});
}

bool Engine::postpones_learning(double t_s) {
  if (live_) {
    if (!tracking_->learner->due(t_s) || !tracking_->learner->busy()) return false;
    postponed_.push_back(transmissions_);
    return true;
  }
  if (postponed_.empty() || postponed_.front() > transmissions_) return false;
  postponed_.pop_front();
  return true;
}

void Engine::calibrate() {
  tracking_->tracker->calibrate();
  tracking_->sought.clear();
}

void Engine::adopt(const UnpackedModel& model) {
  tracking_->use(model);
  if (tracking_->learner) tracking_->learner->start_over();
}

void Engine::change_site(Site site, std::shared_ptr<Engine> fresh) {
  // Link lines may call nodes by their names, which the tracker does not mind.
  if (fresh || site.listed_nodes() != site_.listed_nodes()) decoder_.set_site(with_unplaced(site));
  placed_index_ = placed_indices(site);
  if (fresh) {
    std::swap(tracking_, fresh->tracking_);
    tracker_start_s_.reset();
    earlier_ids_ = highest_id_;
    if (live_) never_wait();
  }
  site_ = std::move(site);
  cadence_.set_rate(instant_rate_hz(site_));
  if (listener_ != nullptr) listener_->on_site(site_, std::move(fresh));
}

void Engine::never_wait() {
  live_ = true;
  if (tracking_->learner) tracking_->learner->work_only_when_idle();
}

const std::vector<Person>& Engine::people_at(double t_s) {
  tracking_->tracker->locate(t_s - tracker_start_s_.value_or(t_s), instant_.people);
  if (withholds_people()) instant_.people.clear();
  for (Person& person : instant_.people) highest_id_ = std::max(highest_id_, person.id += earlier_ids_);
  return instant_.people;
}

bool Engine::withholds_people() const {
  return !tracking_->coverage.is_enough() || tracking_->in_doubt_until_s.has_value();
}

Sight Engine::sight() const {
  if (!site_.can_track() || !tracking_->coverage.is_enough()) return Sight::kBlind;
  return tracking_->tracker->has_looked() && !tracking_->in_doubt_until_s ? Sight::kClear : Sight::kLooking;
}

bool Engine::calibrating() const {
  return tracking_->tracker->calibrating();
}

void Engine::draw(HeatMap& heat_map) const {
  tracking_->tracker->draw(heat_map);
}

const std::shared_ptr<const StoredModel>& Engine::model() const {
  return tracking_->model;
}

std::vector<int> Engine::moved_node_ids() const {
  std::vector<int> ids;
  for (int node = 0; tracking_->fusion && node < site_.node_count(); ++node) {
    if (tracking_->fusion->moved_nodes()[node]) ids.push_back(site_.nodes[node].id);
  }
  return ids;
}

Knowledge Engine::knowledge() const {
  Knowledge known{.model = model()};
  const Baseline& baseline = tracking_->tracker->baseline();
  if (baseline.empty()) return known;
  known.baseline = std::make_shared<const Baseline>(baseline);
  if (tracking_->fusion) known.habits = tracking_->fusion->habits();
  std::vector<Person> present;
  tracking_->tracker->locate(now_s_ - tracker_start_s_.value_or(now_s_), present);
  for (const Person& person : present)
    known.last_seen.push_back({storable_m(person.position_m), person.floor});
  // Or a second restart, before it has found them, would lose them.
  for (const Place sought : tracking_->sought) {
    const auto is_there = [&](Place seen) { return apart_m(seen, sought) < kSamePersonM; };
    if (std::ranges::none_of(known.last_seen, is_there)) known.last_seen.push_back(sought);
  }
  return known;
}

}  // namespace rftrack
