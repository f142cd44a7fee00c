#pragma once

#include <vector>

#include "tracker/links/link_sample.h"
#include "tracker/position/vector_loops.h"

namespace rftrack {

/// A normal belief about a place, the same on both axes.
struct Fix {
  Place place;
  float var_m2 = 0;
};

/// Finds where a person rests (docs/tracking.md). It keeps a few sums for each link, of the steps during
/// their last movement and of the offsets since. Each counts once, however long they stay, so nothing drifts.
class Seat {
 public:
  explicit Seat(const SiteModel& model);

  /// Forgets all evidence, and takes the person to be about there.
  void restart(Fix arrival);

  void add(const LinkSample& sample, const Interference& others);

  /// Ends a look at someone who is followed, with the probabilities that they walk and that they stir.
  void approach(Fix estimate, float walking, float stirring);
  /// Ends a look at someone who is seated. True if there is enough that is new to `locate` them again.
  bool stay(float stirring, float still);

  /// `strength` is the factor on the depth of this person's shadow. Steps place someone who has just sat
  /// down, but not someone who only sways, nor anyone if they span a slow network's cycle.
  Fix locate(const SiteModel& model, float strength, bool by_steps);

 private:
  /// Sums over samples, each divided by its fade level.
  struct Sums {
    float count = 0;
    float square = 0;
    float product = 0;  ///< Of the sample and the depth of a shadow.
    float depth_square = 0;
    float others_db2 = 0;

    void fold_in(float kept, float weight, const Sums& look);
  };

  struct LinkEvidence {
    Sums steps;
    Sums offsets;
    Sums look_steps;
    Sums look_offsets;
    float spread_gain = 1;
    uint16_t channels = 0;  ///< A bit for each that has been heard.
  };

  void end_look(float kept, float moving, float still);
  fusion_loops::PooledTerm step_term(const SiteModel& model, int link, float size) const;
  fusion_loops::PooledTerm offset_term(const SiteModel& model, int link, float size, float strength) const;
  /// Sets the logarithms of the belief on one storey.
  void score(const SiteModel& model, int storey, float strength, bool by_steps);
  /// The mean within the likeliest room, since that of two rooms may be in neither.
  Fix summary() const;

  SiteGrid grid_;
  std::vector<LinkEvidence> links_;
  Fix arrival_;
  float arrival_weight_ = 0;
  int still_looks_ = 0;  ///< Since they last moved.
  // By cell.
  std::vector<float> belief_;
  std::vector<float> mixture_;
  std::vector<float> part_;
};

}  // namespace rftrack
