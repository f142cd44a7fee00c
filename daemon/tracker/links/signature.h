#pragma once

#include <vector>

#include "tracker/links/link_sample.h"

namespace rftrack {

/// What one person does to each link beyond what the model says. It is learned while they stay in one
/// place and forgotten as they leave it. Holding it apart is what keeps a sitter out of the baseline.
class Signature {
 public:
  /// A Kalman estimate for one link on one channel.
  struct Entry {
    float mean_db = 0;
    float var_db2 = 0;
    float usual_db = 0;  ///< The person's whole effect, averaged over their fidgets while they are seated.
    float model_db = 0;  ///< What `mean_db` adds to.
    float dt_s = 0;      ///< Since the sample before.
    double odometer_m = -1e9;
    double t_s = 0;
  };

  explicit Signature(int links);

  /// Forgets everything.
  void restart(Point position_m);

  /// Notes where the person is, and how likely they are to be moving. The signature of someone who is
  /// `settled` changes only when they move, so that drift and moved furniture go to the baseline.
  void move(Point position_m, float moving, bool seated, bool settled, float dt_s);

  /// The entry for a sample, brought up to `t_s`. `model_db` and `spread_db2` are what the person adds to it,
  /// and `recent_var_db2` how much the link has varied lately.
  Entry& predict(const LinkSample& sample, float model_db, float spread_db2, float recent_var_db2,
                 double t_s);

  /// For how long the person has stayed in one place, up to a minute.
  float stay_s() const { return since_stride_s_; }

  /// `error_db` is the part of a sample that nothing accounts for, and `total_var_db2` its variance.
  static void correct(Entry& entry, float error_db, float total_var_db2);

 private:
  std::vector<Entry> entries_;
  Point anchor_m_;
  double odometer_m_ = 0;  ///< Distance walked, leaving out the jitter of an estimate at rest.
  float moving_ = 0;
  bool seated_ = false;
  bool settled_ = false;
  float since_stride_s_ = 0;
};

}  // namespace rftrack
