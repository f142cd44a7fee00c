#pragma once

#include <array>

#include "tracker/people/look.h"

namespace rftrack {

/// What is at a track's place.
enum class Mode : uint8_t {
  kWalking,
  kStirring,  ///< A person who moves on the spot.
  kStill,
  kHidden,  ///< The person is at home, but the links do not show them here on their own.
  kNothing,
  kFurniture,  ///< A lasting change with no life in it, or a pet at rest.
  kSmall,      ///< Something smaller than a person moves: a pet, a door, another person's reflection.
  kOutdoors,   ///< Someone beyond the outer wall.
};
constexpr size_t kModes = 8;

/// One number for each mode.
struct ByMode : std::array<double, kModes> {
  using array::operator[];
  double& operator[](Mode mode) { return (*this)[static_cast<size_t>(mode)]; }
  double operator[](Mode mode) const { return (*this)[static_cast<size_t>(mode)]; }
};

/// What the rates between modes depend on.
struct Rates {
  double at_exit = 0;          ///< From 0 to 1.
  bool came_in = false;        ///< By an exit.
  double walker_per_s = 0;     ///< At which a person turns up here walking,
  double sitter_per_s = 0;     ///< and at rest.
  double step_in_per_s = 0;    ///< At which someone outdoors comes in.
  double small_per_s = 0;      ///< At which something small starts to move,
  double furniture_per_s = 0;  ///< and a lasting change appears.
  double wake_per_s = 0;       ///< At which such a change turns out to be something small that moves,
  double fade_per_s = 0;       ///< or is gone again.
  double vanish_per_s = 0;     ///< At which a still person is hidden.
  double gone_per_s = 0;       ///< At which a hidden person turns out to have left.
  double dropped_per_s = 0;    ///< At which the search leaves a person for another place.
  double novelty = 1;          ///< As in `Expectation`.
};

/// The hidden Markov chain of one track's modes: the only place that says whether someone is there, and
/// whether they are still. docs/tracking.md has the table of rates.
class ModeChain {
 public:
  ModeChain() { probability_[Mode::kNothing] = 1; }

  void predict(const Rates& rates, double dt_s);
  /// Bayes' rule.
  void weigh(const ByMode& likelihood);
  /// The same for evidence that tells only a living person at rest from all else.
  void weigh_life(double likelihood_ratio);

  /// With this probability, the track is no longer on its person.
  void lose(double share);
  /// With this probability, they have left while nobody was looking.
  void doubt(double share);
  /// Moves this share of the modes in which nobody is at home to `kHidden`.
  void keep_at_home(double share);

  double operator[](Mode mode) const { return probability_[mode]; }
  /// The probability that a person is at the track's place.
  double here() const { return moving() + probability_[Mode::kStill]; }
  double moving() const { return probability_[Mode::kWalking] + probability_[Mode::kStirring]; }
  /// The likeliest of the modes in which no person is at home.
  Mode likeliest_other() const;

 private:
  ByMode probability_{};
};

}  // namespace rftrack
