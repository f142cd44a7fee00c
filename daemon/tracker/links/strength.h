#pragma once

#include "tracker/links/link_sample.h"

namespace rftrack {

/// How strongly one person disturbs the links, compared with the model. Walls and bodies differ several
/// times over, and whatever a person's share leaves unexplained would look like someone else.
class Strength {
 public:
  void add(const LinkSample& sample, const Interference& others, const Effect& effect);

  /// Takes in the samples of the last `dt_s`.
  void update(float dt_s, float moving);

  /// What the person adds to a sample, as others should reckon with it.
  Interference interference(const Effect& effect) const;

  /// The spread that the person causes, going by their steps when they last walked. Unlike the one in
  /// `interference`, it does not swell when the baseline is wrong.
  float spread_db2(const Effect& effect) const { return walking_spread_ * effect.spread_db2; }

  /// The factor on the model's mean.
  float mean() const { return mean_.value; }

  /// Whether the links are further from the baseline than this person's steps can account for.
  bool baseline_suspect() const;

 private:
  /// A factor that follows the weighted mean of the rises that samples ask for.
  struct Factor {
    float value = 1;
    float rise = 0;
    float weight = 0;

    void add_spread(float error_db, float rest_db2, float own_db2);
    void update(float share, float least, float most);
  };

  Factor mean_;
  Factor spread_{2};
  Factor step_spread_{2};
  float walking_spread_ = 2;
  float age_s_ = 0;
};

}  // namespace rftrack
