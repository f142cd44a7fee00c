#include "tracking/fusion/fusion_tracker.h"

#include <algorithm>

namespace rftrack {
namespace {

constexpr float kIntervalS = 0.033;
/// A sample averages two directions, and the first of them was heard on average a third of a cycle earlier.
constexpr float kPairAgeCycles = 0.17;
constexpr float kLongestIntervalS = 0.5;
constexpr float kLongestPredictionS = 1;
constexpr float kOutageS = 5;
constexpr float kLookForUnseenS = 3;
constexpr float kNearLastSeenM = 2;
constexpr float kNearSeatM = 1;
constexpr float kMergeM = 1.2;
constexpr float kCompanionVarM2 = 0.25;
constexpr float kUpheavalS = 4;
constexpr float kMetLatelyS = 3;
constexpr float kCalibrationS = 3;
constexpr float kNearExitM = 0.5;

constexpr float kNewSpread = 0.3;
constexpr float kSignatureKnownS = 4;

}  // namespace

Person FusionTracker::Hypothesis::person() const {
  Person estimate = filter.estimate();
  estimate.id = id;
  return estimate;
}

void FusionTracker::Hypothesis::look_afresh() {
  filter.reset();
  meter = {};
  strength = {};
  presence = {};
  met_id = 0;
}

void FusionTracker::Hypothesis::examine(const SiteModel& model, const LinkSample& sample,
                                        const Interference& others, bool alone, Emphasis emphasis) {
  emphasis.steps = strength.baseline_suspect();
  filter.add(model, sample, effect, others, emphasis);
  // With nobody else to tell apart, the untrained model judges: its scale is the same at every site.
  meter.add(sample, others,
            alone ? model.untrained_effect(sample.link, sample.fade, filter.stencil()) : effect,
            model.shadow(sample.link, filter.stencil()));
  strength.add(sample, others, effect);
}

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
      companions_(site.tracker.max_people),
      look_for_unseen_s_(start.baseline ? kLookForUnseenS : 0),
      calibrating_s_(start.baseline ? 0 : kCalibrationS) {
  if (start.baseline_is_old) unseen_only_near_m_ = std::move(start.last_seen_m);
  for (int index = 0; index < site.tracker.max_people; ++index) {
    hypotheses_.push_back({PersonFilter(model_->grid(), index + 1), Signature(model_->links())});
  }
}

void FusionTracker::step(const Column& column) {
  ended_.reset();
  samples_ = monitor_.sample(column);
  if (!samples_.empty()) {
    if (!last_sample_s_ || column.t_s - *last_sample_s_ > kOutageS) {
      if (last_sample_s_) {
        look_for_unseen_s_ = kLookForUnseenS;
        unseen_only_near_m_.reset();
      }
      interval_start_s_ = column.t_s;
      interval_columns_ = 0;
    }
    last_sample_s_ = column.t_s;
  }
  for (int index = 0; index < static_cast<int>(samples_.size()); ++index) explain(index, column.t_s);

  ++interval_columns_;
  const auto elapsed_s = static_cast<float>(column.t_s - interval_start_s_);
  if (elapsed_s < kIntervalS || samples_.empty()) return;
  const float duration_s = std::min(elapsed_s, kLongestIntervalS);
  const float cycle_s = duration_s * site_.node_count() / interval_columns_;
  cycle_s_ = cycle_s_ == 0 ? cycle_s : cycle_s_ + 0.05F * (cycle_s - cycle_s_);
  ended_ = Interval{column.t_s, duration_s, cycle_s_};
  update(*ended_);
  interval_start_s_ = column.t_s;
  interval_columns_ = 0;
}

void FusionTracker::explain(int index, double t_s) {
  const LinkSample& sample = samples_[index];
  const std::span people = std::span(hypotheses_).first(people_);
  Interference everyone;
  float error_db = sample.change_db;
  float people_var_db2 = 0;
  for (Hypothesis& person : people) {
    const Effect effect = person.effect = person.filter.effect(*model_, sample);
    const Interference modelled = person.strength.interference(effect);
    const Signature::Entry& entry =
        *(person.entry = &person.signature.predict(sample, person.strength.spread_db2(effect),
                                                   monitor_.unrest_db2(sample), t_s));
    error_db -= effect.mean_db + entry.mean_db;
    people_var_db2 += entry.var_db2;

    // A fresh signature may hold some of a neighbour's effect, so others rely on it only by degrees.
    const auto known =
        static_cast<float>(std::clamp(person.presence.still_s() / kSignatureKnownS - 1, 0.0, 1.0));
    person.interference = {std::lerp(modelled.mean_db, effect.mean_db + entry.mean_db, known),
                           std::lerp(modelled.spread_db2, entry.var_db2, known), modelled.step_spread_db2};
    everyone.mean_db += person.interference.mean_db;
    everyone.spread_db2 += person.interference.spread_db2;
    everyone.step_spread_db2 += person.interference.step_spread_db2;
  }
  for (Hypothesis& person : people) {
    const Interference& own = person.interference;
    person.examine(*model_, sample,
                   {everyone.mean_db - own.mean_db, everyone.spread_db2 - own.spread_db2,
                    everyone.step_spread_db2 - own.step_spread_db2},
                   people_ == 1);
  }
  if (Hypothesis* newcomer = candidate()) {
    newcomer->effect = newcomer->filter.effect(*model_, sample);
    newcomer->examine(*model_, sample, everyone, people_ == 0,
                      people_ > 0 ? Emphasis{people.front().strength.mean(), kNewSpread} : Emphasis{});
  }

  if (look_for_unseen_s_ > 0) return;
  const float total_var_db2 = monitor_.follow(index, error_db, people_var_db2);
  for (Hypothesis& person : people) Signature::correct(*person.entry, error_db, total_var_db2);
}

Circumstances FusionTracker::circumstances(int index) const {
  const Point at_m = hypotheses_[index].filter.estimate().position_m;
  Circumstances now{.position_m = at_m, .moving = hypotheses_[index].filter.moving()};
  now.nodes = site_.node_count();
  now.expected = companions_.expected_at(at_m);
  for (int other = 0; other < people_; ++other) {
    if (other == index) continue;
    ++now.others;
    // A passer-by can carry a sitter's track away.
    const Presence& presence = hypotheses_[other].presence;
    if (presence.adrift() && presence.seat_m() && distance(*presence.seat_m(), at_m) < kNearSeatM)
      now.expected = true;
    const double gap_m = distance(at_m, hypotheses_[other].filter.estimate().position_m);
    if (gap_m < now.nearest_other_m) now.nearest_other = other;
    now.nearest_other_m = std::min(now.nearest_other_m, gap_m);
  }
  now.at_exit = std::any_of(site_.exits_m.begin(), site_.exits_m.end(), [&](const Polygon& exit_m) {
    return signed_distance_m(exit_m, at_m) < kNearExitM;
  });
  now.may_be_unseen = look_for_unseen_s_ > 0 &&
                      (!unseen_only_near_m_ ||
                       std::any_of(unseen_only_near_m_->begin(), unseen_only_near_m_->end(),
                                   [&](Point seen_m) { return distance(seen_m, at_m) < kNearLastSeenM; }));
  return now;
}

void FusionTracker::update(const Interval& interval) {
  const float dt_s = interval.duration_s;
  upheaval_s_ = monitor_.upheaval() ? kUpheavalS : std::max(upheaval_s_ - dt_s, 0.0);
  estimates_s_ = interval.end_s - dt_s / 2 - kPairAgeCycles * interval.cycle_s;
  for (int index = 0; index < people_ + (candidate() ? 1 : 0); ++index) {
    Hypothesis& hypothesis = hypotheses_[index];
    hypothesis.filter.update(*model_, interval, people_ > 1 || upheaval_s_ > 0);
    hypothesis.meter.fade(dt_s);
    hypothesis.strength.update(dt_s, hypothesis.filter.moving());
    hypothesis.signature.move(hypothesis.filter.estimate().position_m, hypothesis.filter.moving(), dt_s);
  }
  look_for_unseen_s_ = std::max(look_for_unseen_s_ - dt_s, 0.0);
  calibrating_s_ = std::max(calibrating_s_ - dt_s, 0.0);
  if (calibrating_s_ > 0) return;

  review_tracks(interval);
  Hypothesis* newcomer = candidate();
  if (newcomer && newcomer->presence.confirm(newcomer->meter, circumstances(people_), site_.tracker, dt_s))
    admit_candidate();
}

void FusionTracker::review_tracks(const Interval& interval) {
  const float dt_s = interval.duration_s;
  // The youngest goes first, and one at a time: two tracks on one person each take away the other's evidence.
  for (int index = people_ - 1; index >= 0; --index) {
    Hypothesis& track = hypotheses_[index];
    const Circumstances now = circumstances(index);
    companions_.follow(track.person(), dt_s);
    const bool lives = track.presence.sustain(track.meter, now, site_.tracker, dt_s);
    if (now.nearest_other_m < kMergeM) {
      track.met_id = hypotheses_[now.nearest_other].id;
      track.met_s = interval.end_s;
    }
    const auto others_end = hypotheses_.begin() + people_;
    const auto met = std::find_if(hypotheses_.begin(), others_end,
                                  [&](const Hypothesis& other) { return other.id == track.met_id; });
    const bool merges = track.presence.adrift() && track.presence.proven() && !now.at_exit &&
                        met != others_end && interval.end_s - track.met_s < kMetLatelyS;
    if (lives && !merges) continue;
    if (merges) {
      companions_.join(track.id, met->person());
    } else {
      companions_.dismiss(track.id);
    }
    std::rotate(hypotheses_.begin() + index, hypotheses_.begin() + index + 1, hypotheses_.begin() + people_);
    --people_;
    candidate()->look_afresh();
    for (int other = 0; other < people_; ++other) hypotheses_[other].presence.acquit();
    return;
  }
}

void FusionTracker::admit_candidate() {
  Hypothesis& newcomer = *candidate();
  newcomer.filter.lock_on();
  const Point at_m = newcomer.filter.estimate().position_m;
  newcomer.signature.restart(at_m);
  // Someone whom a track has lost, or who leaves their companion, keeps their id.
  const auto lost = std::find_if(hypotheses_.rend() - people_, hypotheses_.rend(),
                                 [](const Hypothesis& track) { return track.presence.adrift(); });
  const bool full = people_ + companions_.all().size() == hypotheses_.size();
  if (full || companions_.expected_at(at_m)) {
    newcomer.id = companions_.part(at_m);
    ++people_;
  } else if (lost != hypotheses_.rend()) {
    newcomer.id = lost->id;
    std::swap(*lost, newcomer);
  } else {
    newcomer.id = next_id_++;
    ++people_;
  }
  if (candidate()) candidate()->look_afresh();
}

void FusionTracker::locate(double now_s, std::vector<Person>& people) const {
  people.clear();
  const double ahead_s = std::clamp<double>(now_s - estimates_s_, 0, kLongestPredictionS);
  for (const Hypothesis& hypothesis : std::span(hypotheses_).first(people_)) {
    Person person = hypothesis.person();
    person.position_m = model_->grid().clamp_m(person.position_m + ahead_s * person.velocity_m_s);
    person.covariance_m2 = hypothesis.filter.error_covariance_m2(model_->training());
    people.push_back(person);
    for (const Companions::Companion& companion : companions_.all()) {
      if (companion.host_id != hypothesis.id) continue;
      person.id = companion.id;
      people.push_back(person);
      people.back().covariance_m2.xx += kCompanionVarM2;
      people.back().covariance_m2.yy += kCompanionVarM2;
    }
  }
}

bool FusionTracker::calibrating() const {
  return calibrating_s_ > 0;
}

void FusionTracker::calibrate() {
  people_ = 0;
  companions_.clear();
  candidate()->look_afresh();
  monitor_.doubt();
  look_for_unseen_s_ = 0;
  calibrating_s_ = kCalibrationS;
}

void FusionTracker::set_model(std::shared_ptr<const LinkModel> model) {
  for (Hypothesis& hypothesis : hypotheses_) hypothesis.filter.release_model();
  model_ = maps_of(site_, model);
}

void FusionTracker::draw(HeatMap& heat_map) const {
  const FloorGrid& grid = model_->grid();
  heat_map.origin_m = grid.origin_m;
  heat_map.cell_m = grid.cell_m;
  heat_map.columns = grid.columns;
  heat_map.rows = grid.rows;
  heat_map.values.assign(grid.cells(), 0);
  for (const Hypothesis& person : std::span(hypotheses_).first(people_)) {
    const std::span<const float> cells = person.filter.coarse().probabilities();
    const float top = fusion_loops::largest(cells);
    // The root widens a sharp belief enough to be seen.
    std::transform(
        cells.begin(), cells.end(), heat_map.values.begin(), heat_map.values.begin(),
        [top](float cell, float drawn) { return std::max(drawn, std::sqrt(std::sqrt(cell / top))); });
  }
}

std::optional<double> FusionTracker::lone_person_still_s() const {
  const bool sure = people_ == 1 && companions_.all().empty() &&
                    hypotheses_[0].presence.confidence() > 0.9F &&
                    (hypotheses_.size() == 1 || hypotheses_[1].presence.confidence() < 0.5F);
  return sure ? std::optional(hypotheses_[0].presence.still_s()) : std::nullopt;
}

}  // namespace rftrack
