#pragma once

#include <chrono>
#include <memory>
#include <string>
#include <vector>

#include "estimate/baseline.h"
#include "estimate/stored_model.h"

namespace rftrack {

/// Where people have rested for long.
struct RestPlace {
  Place place;
  float stays = 0;  ///< How many went into it, up to a limit.

  friend bool operator==(const RestPlace&, const RestPlace&) = default;
};

/// What a tracker has noticed of those who live there.
struct Habits {
  float log_size = 0;  ///< Of their effect on the links, beside the usual.
  std::vector<RestPlace> rest_places;

  friend bool operator==(const Habits&, const Habits&) = default;
};

/// What is known of a site: what a tracker starts from, what it has learned since, and what is saved.
/// It is cheap to copy, because the large parts are shared and never change.
struct Knowledge {
  std::shared_ptr<const StoredModel> model;  ///< Null: untrained.
  std::shared_ptr<const Baseline> baseline;  ///< Null: the tracker measures one as it starts.
  /// True if the baseline shows the site as it is now. One from an earlier run may be out of date.
  bool baseline_is_current = false;
  std::vector<Place> last_seen;  ///< Where people were when the baseline was taken.
  Habits habits;

  std::chrono::steady_clock::time_point model_learned_at;
  /// Identifies the last `tracker.model` file that was loaded, so that a restart does not put that file in
  /// the place of what has been learned from it since.
  std::string model_origin;
};

/// Rounded to about a millimetre, so that storing it changes nothing and a replay starts from the same
/// numbers.
Point storable_m(Point position_m);

/// The baseline, `last_seen` and `habits`, in the form that is saved. There must be a baseline.
StoredModel store_baseline(const Knowledge& knowledge);
/// The reverse. Throws Error if `stored` is not a baseline of a known version.
void load_baseline(const StoredModel& stored, Knowledge& knowledge);

}  // namespace rftrack
