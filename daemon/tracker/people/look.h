#pragma once

#include <array>

#include "estimate/explanation.h"
#include "tracker/links/link_sample.h"

namespace rftrack {

/// The likelihood of some samples for each of a ladder of sizes. A size is a factor on the untrained model's
/// spread, so one scale serves every site, whatever it has learned.
class SizeLadder {
 public:
  static constexpr int kRungs = 12;
  static constexpr std::array<float, kRungs> kSizes{0,   1 / 64.0, 1 / 32.0, 1 / 16.0, 0.125, 0.25,
                                                    0.5, 1,        2,        4,        8,     16};
  using Values = std::array<double, kRungs>;

  SizeLadder();

  /// A Student-t sample with centre min(size, 1) `mean_db` and spread `floor_db2` + size `spread_db2`.
  void add(float value_db, float mean_db, float floor_db2, float spread_db2);

  /// Tempered, and with 1 as the largest.
  Values likelihood() const;

 private:
  Values log_likelihood() const;

  // Samples share their logarithms by being multiplied.
  Values spreads_;
  Values tails_;
  int samples_ = 0;
  Values earlier_{};
};

/// A regression coefficient, with its variance.
struct Measured {
  float value = 0;
  float var = 0;
};

/// What the links showed at one place during one look: half a second, or one cycle of a slower network.
struct Look {
  SizeLadder::Values motion{};    ///< From the steps.
  SizeLadder::Values offset{};    ///< From the changes from the baseline.
  Measured shadow_db;             ///< The fall in RSS on the direct paths.
  std::optional<Measured> match;  ///< For a seated person: the share of their signature that still shows.

  /// The likeliest values.
  Evidence summary() const;
};

/// Gathers the samples of a look, less what other people add to them.
class LookMeter {
 public:
  /// `effect` and `shadow` are the untrained model's at the place.
  void add(const LinkSample& sample, const Interference& others, const Effect& effect, float shadow);
  /// `usual_db` is the change that the seated person has been causing, and `recent_var_db2` how much the link
  /// has varied lately.
  void compare(const LinkSample& sample, const Interference& others, const Effect& effect, float usual_db,
               float recent_var_db2);

  /// Ends the look, and starts the next.
  Look take();

 private:
  struct Regression {
    float moment = 0;
    float precision = 0;

    Measured measured() const { return {moment / (precision + 1e-3F), 1 / (precision + 1e-3F)}; }
  };

  SizeLadder motion_;
  SizeLadder offset_;
  Regression shadow_db_;
  Regression match_;
};

}  // namespace rftrack
