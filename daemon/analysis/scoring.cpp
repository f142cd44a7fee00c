#include "analysis/scoring.h"

#include <algorithm>

#include "analysis/assignment.h"
#include "base/error.h"
#include "base/statistics.h"

namespace rftrack {
namespace {

constexpr double kSamePersonM = 1;         ///< A track follows someone while it is this near.
constexpr double kOtherFloorM = 5;         ///< In pairing, another floor counts as this far away.
constexpr double kChiSquare95 = 5.991465;  ///< Two degrees of freedom.

/// Someone who is really there.
struct Present {
  const Stay* stay;
  std::optional<int> follower;  ///< The id of the track that last followed them.
};

bool holds(const Zone& zone, Place place) {
  return zone.floor == place.floor && signed_distance_m(zone.polygon_m, place.position_m) <= 0;
}

class Mean {
 public:
  void add(double value) {
    sum_ += value;
    ++count_;
  }

  std::optional<double> value() const { return count_ > 0 ? std::optional(sum_ / count_) : std::nullopt; }

 private:
  double sum_ = 0;
  double count_ = 0;
};

class Scorer {
 public:
  Scorer(const Track& track, const Track& truth, const ScoreOptions& options)
      : track_(track),
        options_(options),
        stays_(split_into_stays(truth)),
        has_rooms_(std::ranges::any_of(options.zones, &Zone::room)) {
    for (const Stay& stay : stays_)
      doorways_s_.insert(doorways_s_.end(), {stay.front().t_s, stay.back().t_s});
    std::sort(doorways_s_.begin(), doorways_s_.end());
    score_.hold_s = options.hold_s ? *options.hold_s : report_hold_s(track);
  }

  Score run() {
    const auto tick_from = [](double t_s) { return std::ceil((t_s - kTimeSlackS) / kScoreStepS); };
    double tick = tick_from(std::max(options_.since_s, next_event_s()));
    while (std::isfinite(tick) && tick * kScoreStepS <= options_.until_s + kTimeSlackS) {
      const double t_s = tick * kScoreStepS;
      advance(t_s);
      if (present_.empty() && reported_.empty()) {
        tick = std::max(tick + 1, tick_from(next_event_s()));
      } else {
        score_instant(t_s);
        ++tick;
      }
    }
    return summary();
  }

 private:
  double next_event_s() const {
    constexpr double kNever = std::numeric_limits<double>::infinity();
    return std::min(next_row_ < track_.size() ? track_[next_row_].t_s : kNever,
                    next_stay_ < stays_.size() ? stays_[next_stay_].front().t_s : kNever);
  }

  void advance(double t_s) {
    for (; next_stay_ < stays_.size() && stays_[next_stay_].front().t_s <= t_s + kTimeSlackS; ++next_stay_) {
      present_.push_back({&stays_[next_stay_]});
    }
    std::erase_if(present_, [t_s](const Present& who) { return who.stay->back().t_s < t_s - kTimeSlackS; });
    for (; next_row_ < track_.size() && track_[next_row_].t_s <= t_s + kTimeSlackS; ++next_row_) {
      const TrackRow& row = track_[next_row_];
      std::erase_if(reported_,
                    [&](const TrackRow* old) { return old->t_s != row.t_s || old->person == row.person; });
      reported_.push_back(&row);
      check_crowd(reported_.size(), "track", row.t_s);
    }
    if (!reported_.empty() && t_s - reported_.front()->t_s > score_.hold_s + kTimeSlackS) reported_.clear();
    check_crowd(present_.size(), "truth", t_s);
  }

  static void check_crowd(size_t people, const char* source, double t_s) {
    if (people <= kMaxScoredPeople) return;
    throw Error("the {} has more than {} people at t = {:g}; check its 'person' column", source,
                kMaxScoredPeople, t_s);
  }

  bool near_doorway(double t_s) const {
    const auto next = std::lower_bound(doorways_s_.begin(), doorways_s_.end(), t_s - options_.doorway_s);
    return next != doorways_s_.end() && *next <= t_s + options_.doorway_s;
  }

  void score_instant(double t_s) {
    const bool too_many = reported_.size() > present_.size();
    if (too_many && !near_doorway(t_s)) ++ghost_ticks_;
    if (!present_.empty()) surplus_.add(too_many ? 1 : 0);
    right_count_.add(reported_.size() == present_.size() ? 1 : 0);

    const double report_s = reported_.empty() ? t_s : reported_.front()->t_s;
    truth_m_.clear();
    settled_m_.clear();
    for (const Present& who : present_) {
      truth_m_.push_back({position_on(*who.stay, report_s), floor_on(*who.stay, report_s)});
      if (t_s + kTimeSlackS >= who.stay->front().t_s + options_.arrival_s)
        settled_m_.push_back(truth_m_.back());
    }
    score_positions(t_s);
    score_set();
    follow_ids();
  }

  /// Someone on another floor is never near.
  double gap_m(Place truth, int report) const {
    const TrackRow& row = *reported_[report];
    return row.floor == truth.floor ? distance(truth.position_m, row.position_m) : INFINITY;
  }

  void score_positions(double t_s) {
    wanted_ += settled_m_.size();
    const auto squared = [this](int who, int report) {
      const TrackRow& row = *reported_[report];
      return std::pow(distance(settled_m_[who].position_m, row.position_m), 2) +
             (row.floor == settled_m_[who].floor ? 0 : kOtherFloorM * kOtherFloorM);
    };
    for (const auto& [who, report] : cheapest_pairs(settled_m_.size(), reported_.size(), squared)) {
      const TrackRow& row = *reported_[report];
      const Point error = row.position_m - settled_m_[who].position_m;
      score_.errors.push_back({t_s, norm(error)});
      const auto [xx, xy, yy] = row.covariance_m2;
      if (const double determinant = xx * yy - xy * xy; xx > 0 && determinant > 0) {
        const double nees =
            (yy * error.x * error.x - 2 * xy * error.x * error.y + xx * error.y * error.y) / determinant;
        nees_.add(nees);
        coverage_.add(nees <= kChiSquare95 ? 1 : 0);
      }
      const Place place{row.position_m, row.floor};
      right_floor_.add(place.floor == settled_m_[who].floor ? 1 : 0);
      if (!options_.zones.empty()) right_zone_.add(same_zones(place, settled_m_[who]) ? 1 : 0);
      if (has_rooms_) right_room_.add(same_room(place, settled_m_[who]) ? 1 : 0);
    }
  }

  bool same_zones(Place a, Place b) const {
    return a.floor == b.floor && std::ranges::all_of(options_.zones, [&](const Zone& zone) {
             return holds(zone, a) == holds(zone, b);
           });
  }

  /// One room holds both, or both are on one floor and in no room.
  bool same_room(Place a, Place b) const {
    bool in_none = a.floor == b.floor;
    for (const Zone& zone : options_.zones) {
      if (!zone.room) continue;
      if (holds(zone, a) && holds(zone, b)) return true;
      in_none = in_none && !holds(zone, a) && !holds(zone, b);
    }
    return in_none;
  }

  /// OSPA of order 1: anyone missed, invented or further off than the cut-off costs the cut-off.
  void score_set() {
    const auto cost = [this](int who, int report) {
      return std::min(gap_m(truth_m_[who], report), kOspaCutoffM);
    };
    const auto most = static_cast<double>(std::max(truth_m_.size(), reported_.size()));
    double total_m = kOspaCutoffM * most;
    for (const auto& [who, report] : cheapest_pairs(truth_m_.size(), reported_.size(), cost)) {
      total_m += cost(who, report) - kOspaCutoffM;
    }
    ospa_.add(total_m / most);
  }

  /// As in the CLEAR MOT figures, a track keeps its person while it is near, even if another is nearer.
  void follow_ids() {
    const auto cost = [this](int who, int report) {
      const double apart_m = gap_m(truth_m_[who], report);
      if (apart_m > kSamePersonM) return 1e3;
      return present_[who].follower == reported_[report]->person ? apart_m - 1e6 : apart_m;
    };
    for (const auto& [who, report] : cheapest_pairs(truth_m_.size(), reported_.size(), cost)) {
      if (gap_m(truth_m_[who], report) > kSamePersonM) continue;
      std::optional<int>& follower = present_[who].follower;
      if (follower && *follower != reported_[report]->person) ++score_.id_switches;
      follower = reported_[report]->person;
    }
  }

  Score summary() {
    std::vector<double> sorted_m;
    Mean squared;
    Mean within;
    for (const TimedError& error : score_.errors) {
      sorted_m.push_back(error.error_m);
      squared.add(error.error_m * error.error_m);
      within.add(error.error_m <= 1 ? 1 : 0);
    }
    if (const std::optional<double> mean_m2 = squared.value()) {
      std::sort(sorted_m.begin(), sorted_m.end());
      score_.rmse_m = std::sqrt(*mean_m2);
      score_.median_m = quantile(sorted_m, 0.5);
      score_.p95_m = quantile(sorted_m, 0.95);
      score_.max_m = sorted_m.back();
    }
    score_.within_1m = within.value();
    score_.person_s = static_cast<double>(wanted_) * kScoreStepS;
    if (wanted_ > 0) score_.seen = static_cast<double>(sorted_m.size()) / static_cast<double>(wanted_);
    score_.ghost_s = static_cast<double>(ghost_ticks_) * kScoreStepS;
    score_.surplus = surplus_.value();
    score_.right_count = right_count_.value();
    score_.ospa_m = ospa_.value();
    score_.nees = nees_.value();
    score_.coverage = coverage_.value();
    score_.right_zone = right_zone_.value();
    score_.right_floor = right_floor_.value();
    score_.right_room = right_room_.value();
    return std::move(score_);
  }

  const Track& track_;
  const ScoreOptions& options_;
  std::vector<Stay> stays_;
  bool has_rooms_;
  std::vector<double> doorways_s_;  ///< Every arrival and departure.

  size_t next_row_ = 0;
  size_t next_stay_ = 0;
  std::vector<const TrackRow*> reported_;
  std::vector<Present> present_;
  std::vector<Place> truth_m_;    ///< Of everyone in `present_`.
  std::vector<Place> settled_m_;  ///< Of those who have not just come.

  Score score_;
  size_t wanted_ = 0;
  size_t ghost_ticks_ = 0;
  Mean surplus_, right_count_, ospa_, nees_, coverage_, right_zone_, right_floor_, right_room_;
};

}  // namespace

Score score_track(const Track& track, const Track& truth, const ScoreOptions& options) {
  return Scorer(track, truth, options).run();
}

}  // namespace rftrack
