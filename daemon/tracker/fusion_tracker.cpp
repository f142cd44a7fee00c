#include "tracker/fusion_tracker.h"

#include <algorithm>

namespace rftrack {
namespace {

/// Every transmission is scored as it comes. Nobody moves far in this time, so the beliefs take in the
/// sum of those scores at its end.
constexpr float kIntervalS = 0.033;
constexpr float kLongestIntervalS = 0.5;
constexpr float kLongestPredictionS = 1;
constexpr float kOutageS = 5;
constexpr float kUpheavalS = 4;
constexpr float kCalibrationS = 3;
constexpr float kCompanionVarM2 = 0.25;

/// Tracked people soak up much of a newcomer's spread, so the search goes mostly by the shadow.
constexpr float kNewcomerSpread = 0.3;

}  // namespace

std::shared_ptr<const SiteModel> FusionTracker::maps_of(const Site& site,
                                                        const std::shared_ptr<const LinkModel>& model) {
  if (!model) return std::make_shared<const SiteModel>(site);
  auto maps = std::dynamic_pointer_cast<const SiteModel>(model);
  return maps ? maps : std::make_shared<const SiteModel>(site, *model);
}

FusionTracker::FusionTracker(const Site& site, TrackerStart start)
    : site_(site),
      model_(maps_of(site, start.model)),
      monitor_(site, start.baseline ? std::move(*start.baseline) : Baseline(site), !start.baseline_is_old),
      roster_(site, *model_) {
  if (!start.baseline) {
    calibrating_s_ = kCalibrationS;
  } else if (start.baseline_is_old) {
    roster_.look_for_unseen(std::move(start.last_seen_m));
  } else {
    roster_.look_for_unseen();
  }
}

void FusionTracker::step(const Column& column) {
  interval_ended_ = false;
  samples_ = monitor_.sample(column);
  if (!samples_.empty()) resume(column.t_s);
  for (int index = 0; index < static_cast<int>(samples_.size()); ++index) explain(index, column.t_s);

  ++interval_columns_;
  const auto elapsed_s = static_cast<float>(column.t_s - interval_start_s_);
  if (elapsed_s < kIntervalS || samples_.empty()) return;
  const float duration_s = std::min(elapsed_s, kLongestIntervalS);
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
  const bool outage = last_sample_s_ && t_s - *last_sample_s_ > kOutageS;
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
    track.predict(*model_, sample, monitor_.unrest_db2(sample), t_s);
    everyone = everyone + track.interference;
    error_db -= track.effect.mean_db + track.entry->mean_db;
    people_var_db2 += track.entry->var_db2;
  }
  for (Hypothesis& track : tracks)
    track.examine(*model_, sample, everyone - track.interference, tracks.size() == 1);
  if (Hypothesis* newcomer = roster_.candidate()) {
    newcomer->effect = newcomer->filter.effect(*model_, sample);
    newcomer->examine(
        *model_, sample, everyone, tracks.empty(),
        tracks.empty() ? Emphasis{} : Emphasis{tracks.front().strength.mean(), kNewcomerSpread});
  }

  if (roster_.looking_for_unseen()) return;
  const float total_var_db2 = monitor_.follow(index, error_db, people_var_db2);
  for (Hypothesis& track : tracks) Signature::correct(*track.entry, error_db, total_var_db2);
}

void FusionTracker::update(const Interval& interval) {
  upheaval_s_ = monitor_.upheaval() ? kUpheavalS : std::max(upheaval_s_ - interval.duration_s, 0.0F);
  const bool wary = roster_.tracks().size() > 1 || upheaval_s_ > 0;
  for (Hypothesis& hypothesis : roster_.active()) hypothesis.update(*model_, interval, wary);
  calibrating_s_ = std::max(calibrating_s_ - interval.duration_s, 0.0F);
  if (!calibrating()) roster_.review(interval);
}

void FusionTracker::locate(double now_s, std::vector<Person>& people) const {
  people.clear();
  const double ahead_s = std::clamp<double>(now_s - interval_.t_s(), 0, kLongestPredictionS);
  for (const Hypothesis& track : roster_.tracks()) {
    const Point velocity_m_s = track.filter.estimate().velocity_m_s;
    Person person{track.id, model_->grid().clamp_m(track.position_m() + ahead_s * velocity_m_s), velocity_m_s,
                  track.filter.error_covariance_m2(model_->training())};
    people.push_back(person);
    person.covariance_m2.xx += kCompanionVarM2;
    person.covariance_m2.yy += kCompanionVarM2;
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
  monitor_.doubt();
  calibrating_s_ = kCalibrationS;
}

void FusionTracker::set_model(std::shared_ptr<const LinkModel> model) {
  for (Hypothesis& hypothesis : roster_.active()) hypothesis.filter.release_model();
  model_ = maps_of(site_, model);
}

void FusionTracker::draw(HeatMap& heat_map) const {
  heat_map.grid = model_->grid();
  heat_map.values.assign(heat_map.grid.cells(), 0);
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
