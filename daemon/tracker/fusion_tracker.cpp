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
      roster_(site, *model_) {
  if (!known.baseline) {
    calibrating_s_ = tuned.calibration_s;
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
  for (int index = 0; index < static_cast<int>(samples_.size()); ++index) explain(index, column.t_s);

  ++interval_columns_;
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
  const bool outage = last_sample_s_ && t_s - *last_sample_s_ > tuned.outage_s;
  if (outage && !calibrating()) roster_.look_for_unseen();
  if (outage || !last_sample_s_) {
    interval_start_s_ = t_s;
    interval_columns_ = 0;
  }
  last_sample_s_ = t_s;
}

void FusionTracker::explain(int index, double t_s) {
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
  for (Hypothesis& track : tracks)
    track.examine(*model_, sample, everyone - track.interference, tracks.size() == 1);
  if (Hypothesis* newcomer = roster_.candidate()) {
    newcomer->effect = newcomer->filter.effect(*model_, sample);
    newcomer->examine(*model_, sample, everyone, tracks.empty(),
                      tracks.empty()
                          ? Emphasis{}
                          : Emphasis{tracks.front().strength.mean(), tuning.people.newcomer_spread});
  }

  if (roster_.looking_for_unseen()) return;
  const float total_var_db2 = monitor_.follow(index, error_db, people_var_db2);
  for (Hypothesis& track : tracks) Signature::correct(*track.entry, error_db, total_var_db2);
}

void FusionTracker::update(const Interval& interval) {
  site_change_s_ = monitor_.site_has_changed() ? tuned.site_change_s
                                               : std::max(site_change_s_ - interval.duration_s, 0.0F);
  const bool cautious = roster_.tracks().size() > 1 || site_change_s_ > 0;
  for (Hypothesis& hypothesis : roster_.active()) hypothesis.update(*model_, interval, cautious);
  calibrating_s_ = std::max(calibrating_s_ - interval.duration_s, 0.0F);
  if (calibrating()) return;
  roster_.review(interval);
  if (moved_.update(*given_model_, baseline(), interval.duration_s)) forget_moved_nodes();
}

void FusionTracker::locate(double now_s, std::vector<Person>& people) const {
  people.clear();
  const SiteGrid& grid = model_->grid();
  const double ahead_s = std::clamp<double>(now_s - interval_.t_s(), 0, tuned.longest_prediction_s);
  for (const Hypothesis& track : roster_.tracks()) {
    Person person = track.filter.estimate();
    person.id = track.id;
    person.covariance_m2 = track.filter.error_covariance_m2(*model_);
    const Point ahead_m = grid.plane().clamp_m(person.position_m + ahead_s * person.velocity_m_s);
    // Even the mean of particles that are all indoors can lie outside, round a corner.
    const FloorPlan& plan = grid.plan(person.floor);
    if (!plan.blocks(person.position_m, ahead_m)) person.position_m = ahead_m;
    person.position_m = plan.nearest_indoors_m(person.position_m, tuning.plan.outdoors_m);
    people.push_back(person);
    person.covariance_m2.xx += tuning.people.companion_var_m2;
    person.covariance_m2.yy += tuning.people.companion_var_m2;
    for (const Companions::Companion& companion : roster_.companions()) {
      person.id = companion.id;
      if (companion.host_id == track.id) people.push_back(person);
    }
  }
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
  if (roster_.tracks().size() != 1 || !roster_.companions().empty()) return std::nullopt;
  const Presence& presence = roster_.tracks().front().presence;
  const Hypothesis* rival = roster_.candidate();
  const bool sure = presence.confidence() > 0.9F && (!rival || rival->presence.confidence() < 0.5F);
  return sure ? std::optional(presence.still_s()) : std::nullopt;
}

}  // namespace rftrack
