#pragma once

#include <array>
#include <complex>
#include <span>
#include <vector>

#include "tracker/links/link_sample.h"

namespace rftrack {

/// Listens for a slow rhythm that many links share, window by window. It needs no baseline.
/// docs/tracking.md has the equations.
class BreathSpectrum {
 public:
  static constexpr int kRates = 16;  ///< One a minute apart.
  static constexpr int kSlowestPerMin = 9;

  struct Reading {
    std::array<float, kRates> line{};   ///< By rate. Each is about 0 ± 1 where nothing breathes.
    std::array<float, kRates> score{};  ///< The same, less what a slower line explains as its harmonic.
    float sensitivity = 0;              ///< The score to expect of breathing of size 1.
  };

  explicit BreathSpectrum(int links);

  /// Takes in the samples of one transmission. True if they complete a window.
  bool add(std::span<const LinkSample> samples, double t_s);
  /// Drops the window that was begun.
  void interrupt() { start_s_.reset(); }

  /// Of the last whole window, for a body at one place.
  Reading read(const SiteModel& model, const Stencil& at) const;

 private:
  /// Bins on either side of the rates, which show what the links do by themselves.
  static constexpr int kMargin = 4;
  static constexpr int kBins = kRates + 2 * kMargin;
  using Bins = std::array<float, kBins>;

  struct Channel {
    Bins real{};
    Bins imaginary{};
    float mean_db = 0;
    float seen_s = 0;  ///< Into the window.
    float noise_db2 = 0;
    float fade = 0;
    int samples = 0;
  };

  /// Over a link's channels, weighted by how well each would show breathing.
  struct LinkSums {
    Bins power{};
    Bins square_real{};
    Bins square_imaginary{};
    float information = 0;
  };

  void begin(double t_s);
  void finish();

  std::vector<Channel> channels_;
  std::vector<LinkSums> links_;
  std::optional<double> start_s_;
  float phase_s_ = 0;  ///< The time into the window that `cosines_` and `sines_` are for.
  Bins cosines_{};
  Bins sines_{};
};

/// Weighs one place's readings, window after window, over the rates and sizes that breathing can have.
class LifeEvidence {
 public:
  LifeEvidence();

  /// The reading's likelihood with a person there, over that with nothing alive, given the earlier ones.
  double weigh(const BreathSpectrum::Reading& reading);

  /// If something breathes: the probability that it is a person, and neither a pet nor a machine.
  double human_share(bool dog_lives_here) const;

 private:
  static constexpr int kSizes = 7;
  using Table = std::array<std::array<double, kSizes>, BreathSpectrum::kRates>;

  static Table prior();
  /// The likelihood that a line at this rate is one harmonic of several, over that it stands alone.
  double harmonics_ratio(int rate) const;

  Table probability_;
  std::array<double, BreathSpectrum::kRates> line_sums_{};  ///< Of recent windows.
  double windows_ = 0;
};

}  // namespace rftrack
