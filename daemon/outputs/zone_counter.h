#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "outputs/occupancy.h"
#include "site/person.h"
#include "site/site.h"

namespace rftrack {

/// Decides who is in which zone, steadily enough to switch lights by.
///
/// A new track belongs at once to the zones that hold it. It leaves a zone after `dwell_s` spent more than
/// `margin_m` outside. It enters one after `dwell_s` inside, or on leaving another, but not while it lingers
/// in another's margin, so neighbours hand a person over with neither a gap nor a double count.
/// Time counts toward a dwell only as far as the track is sure of its side, so a vague track is slower to
/// change zone, but never stuck.
///
/// A track counts on one floor at a time, and only in that floor's zones. It keeps its zones until it has
/// dwelt on another floor, and then takes that floor's in the same instant.
class ZoneCounter {
 public:
  /// Make a new one when the site is reloaded.
  explicit ZoneCounter(const Site& site);

  /// Takes everyone present at filter time `t_s`, at any rate. Returns whether `occupancy()` changed.
  /// It allocates only for more people than the site's `max_people`.
  bool update(double t_s, std::span<const Person> people);

  /// Takes over from the counter of the site before a reload, with the people that it was last given. In a
  /// zone whose shape is the same, whoever was counted still is.
  void carry_on_from(const ZoneCounter& before, std::span<const Person> people);

  const Occupancy& occupancy() const { return occupancy_; }

  /// The smallest zone that this person is in. Empty if there is none, or they are in an exclusion zone.
  const std::string& zone_of(int person_id) const;

 private:
  struct Membership {
    bool inside = false;
    double evidence_s = 0;  ///< Toward the opposite of `inside`.
  };

  struct Track {
    int id = 0;  ///< 0 while the slot is free.
    std::vector<Membership> zones;
    int floor = 0;
    double elsewhere_s = 0;  ///< Evidence that it has left this floor.
  };

  void start(const Person& person);
  void place(Track& track, const Person& person) const;
  int floor_of(const Person& person) const;
  bool has_left_floor(Track& track, const Person& person, double dt_s) const;
  void follow(Track& track, const Person& person, double dt_s) const;
  bool dwelt(Membership& membership, const Polygon& polygon_m, const Person& person, double past_m,
             double dt_s) const;
  bool counts(const Track& track) const;
  bool recount();

  std::vector<Zone> zones_;
  std::vector<double> areas_m2_;
  std::vector<Door> stairs_;
  std::optional<int> only_floor_;
  OccupancySettings settings_;
  std::vector<Track> tracks_;
  Occupancy occupancy_;
  double last_t_s_ = 0;
};

}  // namespace rftrack
