#pragma once

#include "tracker/position/motion_gauge.h"
#include "tracker/position/particle_cloud.h"
#include "tracker/position/seat.h"

namespace rftrack {

/// A stretch of transmissions, whose evidence the beliefs take in together.
struct Interval {
  double end_s = 0;
  float duration_s = 0;
  float cycle_s = 0;  ///< How long the network takes to measure every link once.

  /// When its samples were taken, on average. A sample averages two directions, and the first of those
  /// was heard a third of a cycle before the second.
  double t_s() const { return end_s - duration_s / 2 - cycle_s / 6; }
};

/// The power that an interval's likelihood is raised to, for someone who walks. Errors are shared between
/// links and last over time, so a second holds only a few independent cycles. Learned maps are believed only
/// as far as training went near the place, for `visited_s`.
float tempering(const SiteModel& model, const Interval& interval, float visited_s = 1e9F);

/// How readily the estimate jumps to the coarse fix, which something else may draw.
enum class Caution : uint8_t { kNone, kSlow, kHold };

/// Where one person is, given that they are there: the coarse fix fused with the precise tracker.
/// Maps are learned from walkers, so the search for a person goes by the untrained ones.
class PersonFilter {
 public:
  PersonFilter(const SiteGrid& grid, uint64_t seed);

  /// Forgets the person. Until `lock_on`, only the coarse fix runs.
  void reset();

  /// Starts the precise tracker from the coarse fix, or from the seat.
  void lock_on();

  /// The person rests there. The filters stop, and that is the estimate until `lock_on`.
  void sit(Fix seat);
  bool seated() const { return seated_; }

  /// What the person does to a sample, from where they are thought to be.
  Effect effect(const SiteModel& model, const LinkSample& sample) const {
    return evidence_.uses_learned() ? model.effect(sample.link, sample.channel, sample.fade, stencil_)
                                    : model.untrained_effect(sample.link, sample.fade, stencil_);
  }

  /// Scores a sample at every cell.
  void add(const SiteModel& model, const LinkSample& sample, const Effect& effect, const Interference& others,
           Emphasis emphasis = {});

  /// Takes in the samples that were added since the last update.
  void update(const SiteModel& model, const Interval& interval, Caution caution = Caution::kNone);

  /// Drops all reference to the model that samples were added with.
  void release_model() { evidence_.finish(); }

  /// At the `t_s` of the last interval, without an id.
  const Person& estimate() const { return estimate_; }
  const Stencil& stencil() const { return stencil_; }

  /// The covariance to report. The estimate's own is too small, since it takes the model to be right. It is
  /// less so where people disturb the links `site_size` times as much as it says.
  Covariance error_covariance_m2(const SiteModel& model, float site_size = 1) const;

  /// The probability that the person is moving.
  float moving() const { return motion_.moving(); }

  /// The probability that they are outdoors, which the grid can say and the particles cannot.
  float outdoors() const { return outdoors_; }

  const GridBelief& coarse() const { return coarse_; }

 private:
  void update_cloud(float dt_s, float trust, Caution caution);

  SiteGrid grid_;
  EvidenceMap evidence_;
  GridBelief coarse_;
  ParticleCloud cloud_;
  MotionGauge motion_;
  bool locked_ = false;
  bool seated_ = false;
  float outdoors_ = 0;
  Person estimate_;
  Stencil stencil_;
  float disagreement_s_ = 0;  ///< Recent time with the coarse fix far from the estimate.
  float walking_var_m2_ = 0;  ///< The cloud's variance on each axis when the person last walked.
};

}  // namespace rftrack
