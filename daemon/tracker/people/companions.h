#pragma once

#include <span>
#include <vector>

#include "tracker/people/places.h"

namespace rftrack {

/// People who came so close to a tracked person that the links cannot tell the two apart.
/// They are reported at that person's position, and get a track again when they part.
class Companions {
 public:
  struct Companion {
    int id = 0;
    int host_id = 0;
    Place met_at;
    Place host_at;
    double away_s = 0;  ///< Since the host left the place where they met.
  };

  explicit Companions(int max_people) { companions_.reserve(max_people); }

  /// Person `id` is now with the host, and so is anyone who was with them.
  void join(int id, int host_id, Place host_at);

  /// Follows a host for `dt_s`. Nobody stays hidden on a long walk, so that ends their companions.
  void follow(int host_id, Place host_at, float dt_s);

  /// A host has gone, and their companions with them.
  void dismiss(int host_id);
  void clear() { companions_.clear(); }

  /// Whether someone who turns up here would be a companion leaving their host, or left behind.
  bool expected_at(Place place) const;

  /// The id of the companion who is nearest, who is no longer one. There must be a companion.
  int part(Place place);

  std::span<const Companion> all() const { return companions_; }

 private:
  std::vector<Companion> companions_;
};

}  // namespace rftrack
