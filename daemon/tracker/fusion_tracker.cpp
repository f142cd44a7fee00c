#include "tracker/fusion_tracker.h"

#include <algorithm>

#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.timing;

}  // namespace

FusionTracker::FusionTracker(const Site& site, std::shared_ptr<const SiteModel> model, const Knowledge& known)
    : site_(site),
      given_model_(std::move(model)),
      moved_(site.node_count()),
      model_(given_model_),
      monitor_(site, known.baseline ? *known.baseline : Baseline(site),
               !known.baseline || known.baseline_is_current),
      roster_(site, *model_, known.habits),
      breath_(model_->links()) {
  if (!known.baseline) {
    calibrating_s_ = tuned.calibration_s;
    roster_.look_for_life();
  } else if (known.baseline_is_current) {
    roster_.look_for_unseen();
  } else {
    roster_.look_for_unseen(known.last_seen);
  }
}

void FusionTracker::step(const Column& column) {
  interval_ended_ = false;
  samples_ = monitor_.sample(column);
  if (!samples_.empty()) resume(column.t_s);
  for (int index = 0; index < static_cast<int>(samples_.size()); ++index) apportion(index, column.t_s);
  if (calibrating() || !roster_.listens_for_life()) {
    breath_.interrupt();
  } else if (breath_.add(samples_, column.t_s)) {
    roster_.review_life(breath_, *model_);
  }

  ++interval_columns_;
  ++look_.columns;
  look_.samples += static_cast<int>(samples_.size());
  look_.missing += monitor_.missing();
  const auto elapsed_s = static_cast<float>(column.t_s - interval_start_s_);
  if (elapsed_s < tuned.interval_s || samples_.empty()) return;
  const float duration_s = std::min(elapsed_s, tuned.longest_interval_s);
  // The slot length of a text log is not known, and its times may be bunched.
  const float cycle_s = duration_s * site_.node_count() / interval_columns_;
  interval_ = {column.t_s, duration_s,
               interval_.cycle_s == 0 ? cycle_s : std::lerp(interval_.cycle_s, cycle_s, 0.05F)};
  interval_ended_ = true;
  interval_start_s_ = column.t_s;
  interval_columns_ = 0;
  update(interval_);
}

void FusionTracker::resume(double t_s) {
  const bool outage = last_sample_s_ && t_s - *last_sample_s_ > std::max<double>(tuned.outage_s, 3 * look_s_);
  if (outage && !calibrating()) roster_.resume_after(t_s - *last_sample_s_);
  if (outage || !last_sample_s_) {
    interval_start_s_ = t_s;
    interval_columns_ = 0;
    look_ = {t_s};
    breath_.interrupt();
  }
  last_sample_s_ = t_s;
}

void FusionTracker::apportion(int index, double t_s) {
  const LinkSample& sample = samples_[index];
  const std::span<Hypothesis> tracks = roster_.tracks();
  Interference everyone;
  float error_db = sample.change_db;
  float people_var_db2 = 0;
  for (Hypothesis& track : tracks) {
    track.predict(*model_, sample, monitor_.recent_var_db2(sample), t_s);
    everyone = everyone + track.interference;
    error_db -= track.effect.mean_db + track.entry->mean_db;
    people_var_db2 += track.entry->var_db2;
  }
  for (Hypothesis& track : tracks) track.examine(*model_, sample, everyone - track.interference);
  if (Hypothesis* newcomer = roster_.candidate()) {
    newcomer->effect = newcomer->filter.effect(*model_, sample);
    newcomer->examine(*model_, sample, everyone,
                      tracks.empty()
                          ? Emphasis{}
                          : Emphasis{tracks.front().strength.mean(), tuning.people.newcomer_spread});
  }

  monitor_.note_residual(index, sample.change_db - everyone.mean_db, everyone.mean_db);
  if (roster_.looking_for_unseen()) return;
  const float total_var_db2 = roster_.baseline_must_wait()
                                  ? sample.baseline_var_db2 + sample.noise_db2 + people_var_db2
                                  : monitor_.follow(index, error_db, people_var_db2);
  for (Hypothesis& track : tracks) Signature::correct(*track.entry, error_db, total_var_db2);
}

void FusionTracker::update(const Interval& interval) {
  site_change_s_ = monitor_.site_has_changed() ? tuned.site_change_s
                                               : std::max(site_change_s_ - interval.duration_s, 0.0F);
  const bool cautious = roster_.has_rivals() || site_change_s_ > 0;
  for (Hypothesis& hypothesis : roster_.active()) hypothesis.update(*model_, interval, cautious);
  calibrating_s_ = std::max(calibrating_s_ - interval.duration_s, 0.0F);
  if (interval.end_s - look_.start_s >= tuned.look_s && look_.columns >= site_.node_count())
    end_look(interval.end_s);
  if (calibrating()) return;
  if (moved_.update(*given_model_, baseline(), interval.duration_s)) forget_moved_nodes();
}

void FusionTracker::end_look(double t_s) {
  const auto look = std::exchange(look_, {t_s});
  look_s_ = t_s - look.start_s;
  if (calibrating()) {
    roster_.candidate()->meter = {};
  } else {
    const double heard_share = static_cast<double>(look.samples) / (look.samples + look.missing);
    roster_.review(*model_, look_s_, static_cast<double>(look.columns) / site_.node_count(), heard_share);
  }
}

void FusionTracker::locate(double now_s, std::vector<Person>& people) const {
  people.clear();
  const SiteGrid& grid = model_->grid();
  const double ahead_s = std::clamp<double>(now_s - interval_.t_s(), 0, tuned.longest_prediction_s);
  for (const Hypothesis& track : roster_.tracks()) {
    Person person = track.filter.estimate();
    person.id = track.id;
    person.probability = static_cast<float>(track.at_home());
    person.moving = track.modes.moving() > track.modes[Mode::kStill];
    person.covariance_m2 = track.filter.error_covariance_m2(*model_, roster_.site_size());
    const Point ahead_m = grid.plane().clamp_m(person.position_m + ahead_s * person.velocity_m_s);
    // Even the mean of particles that are all indoors can lie outside, round a corner.
    const FloorPlan& plan = grid.plan(person.floor);
    if (!plan.blocks(person.position_m, ahead_m)) person.position_m = ahead_m;
    person.position_m = plan.nearest_indoors_m(person.position_m, tuning.plan.outdoors_m);
    people.push_back(person);
  }
  if (const std::optional<Person> sleeper = roster_.sleeper()) people.push_back(*sleeper);
}

bool FusionTracker::calibrating() const {
  return calibrating_s_ > 0;
}

void FusionTracker::calibrate() {
  roster_.clear();
  monitor_.forget_levels();
  calibrating_s_ = tuned.calibration_s;
}

void FusionTracker::set_model(std::shared_ptr<const SiteModel> model) {
  use_model(model);
  given_model_ = std::move(model);
  moved_ = MovedNodes(site_.node_count());
}

void FusionTracker::forget_moved_nodes() {
  if (moved_.nodes().none()) return use_model(given_model_);
  auto rest = std::make_shared<SiteModel>(*given_model_);
  for (int node = 0; node < site_.node_count(); ++node) {
    if (moved_.nodes()[node]) rest->forget_node(node);
  }
  use_model(std::move(rest));
}

void FusionTracker::use_model(std::shared_ptr<const SiteModel> model) {
  for (Hypothesis& hypothesis : roster_.active()) hypothesis.filter.release_model();
  model_ = std::move(model);
}

void FusionTracker::draw(HeatMap& heat_map) const {
  const SiteGrid& grid = model_->grid();
  heat_map.grid = grid.plane();
  heat_map.floors.clear();
  for (const SiteGrid::Storey& storey : grid.storeys()) heat_map.floors.push_back(storey.floor);
  heat_map.values.assign(grid.cells(), 0);
  for (const Hypothesis& track : roster_.tracks()) {
    const std::span<const float> cells = track.filter.coarse().probabilities();
    const float top = fusion_loops::largest(cells);
    // The root widens a sharp belief enough to be seen.
    std::transform(
        cells.begin(), cells.end(), heat_map.values.begin(), heat_map.values.begin(),
        [top](float cell, float drawn) { return std::max(drawn, std::sqrt(std::sqrt(cell / top))); });
  }
}

std::optional<double> FusionTracker::lone_person_still_s() const {
  if (roster_.tracks().size() != 1 || roster_.sleeper()) return std::nullopt;
  const Hypothesis& track = roster_.tracks().front();
  const Hypothesis* rival = roster_.candidate();
  const bool sure = track.modes.here() > 0.9 && (!rival || rival->modes.here() < 0.1);
  return sure ? std::optional(track.filter.seated() ? INFINITY : track.past.rest_looks * look_s_)
              : std::nullopt;
}

}  // namespace rftrack
