#pragma once

#include <vector>

#include "estimate/knowledge.h"
#include "tracker/position/seat.h"

namespace rftrack {

/// The seats and beds of a home, learned from long stays. People come back to the same few, so the mean of
/// many arrivals places one better than a single arrival does.
class RestPlaces {
 public:
  /// Those that are not on the grid are dropped.
  RestPlaces(const SiteGrid& grid, const std::vector<RestPlace>& known);

  /// Where someone rests who was seen to stop at `arrival`.
  Fix refine(Fix arrival) const;

  /// Takes in a long stay.
  void add(Fix seat);

  const std::vector<RestPlace>& all() const { return places_; }

 private:
  struct Match {
    size_t index = 0;
    double probability = 0;  ///< That the fix is at this place, and not at another or a new one.
    double var_m2 = 0;       ///< Of a stay about it.
  };

  Match likeliest(Fix fix) const;

  std::vector<RestPlace> places_;
};

}  // namespace rftrack
