#include "tracker/people/mode_chain.h"

#include <algorithm>
#include <numeric>

#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.modes;

/// Keeps every mode within reach of new evidence, and clear of subnormal numbers.
constexpr double kLeastProbability = 1e-12;

constexpr std::array kNobodyAtHome{Mode::kNothing, Mode::kFurniture, Mode::kSmall, Mode::kOutdoors};

struct Transition {
  Mode from;
  Mode to;
  double per_s;
};

auto transitions(const Rates& now) {
  using enum Mode;
  const double leave_per_s = (now.came_in ? tuned.leave_unseen_per_s : tuned.leave_anywhere_per_s) +
                             tuned.leave_at_exit_per_s * now.at_exit;
  const double rest_per_s = tuned.stop_per_s * (1 - tuned.exit_unrest * now.at_exit);
  return std::to_array<Transition>({
      {kWalking, kStill, rest_per_s},
      {kWalking, kStirring, tuned.stop_per_s / 2},
      {kWalking, kHidden, tuned.lose_per_s + leave_per_s},
      {kWalking, kFurniture, leave_per_s},
      {kWalking, kOutdoors, leave_per_s},
      {kStirring, kStill, rest_per_s},
      {kStirring, kWalking, tuned.set_off_per_s},
      {kStirring, kHidden, tuned.lose_per_s / 4 + leave_per_s},
      {kStirring, kFurniture, leave_per_s},
      {kStill, kHidden, now.vanish_per_s},
      {kHidden, kNothing, now.gone_per_s * (1 - now.at_exit / 2)},
      {kHidden, kFurniture, now.gone_per_s * now.at_exit / 2},

      {kWalking, kNothing, now.dropped_per_s},
      {kStirring, kNothing, now.dropped_per_s},
      {kStill, kNothing, now.dropped_per_s},
      {kNothing, kWalking, now.walker_per_s},
      {kFurniture, kWalking, now.walker_per_s},
      {kSmall, kWalking, now.walker_per_s},
      {kOutdoors, kWalking, now.walker_per_s + now.step_in_per_s},
      {kNothing, kStill, now.novelty * now.sitter_per_s},
      {kFurniture, kStill, now.novelty * now.sitter_per_s},

      {kNothing, kSmall, now.small_per_s},
      {kNothing, kFurniture, now.novelty * now.furniture_per_s},
      {kNothing, kOutdoors, tuned.outdoors_per_s},
      {kSmall, kNothing, tuned.stop_per_s / 2},
      {kSmall, kFurniture, tuned.stop_per_s / 2},
      {kFurniture, kSmall, now.wake_per_s},
      {kFurniture, kNothing, now.fade_per_s},
      {kOutdoors, kNothing, now.fade_per_s},
      {kOutdoors, kFurniture, now.fade_per_s},
  });
}

}  // namespace

void ModeChain::predict(const Rates& rates, double dt_s) {
  constexpr double kLongestStepS = 1;
  const auto table = transitions(rates);
  const int steps = static_cast<int>(dt_s / kLongestStepS) + 1;
  ByMode leaving_per_s{};
  for (const Transition& way : table) leaving_per_s[way.from] += way.per_s;
  for (int step = 0; step < steps; ++step) {
    const ByMode before = probability_;
    for (const auto& [from, to, per_s] : table) {
      if (per_s <= 0) continue;
      const double flow =
          -before[from] * std::expm1(-leaving_per_s[from] * dt_s / steps) * per_s / leaving_per_s[from];
      probability_[from] -= flow;
      probability_[to] += flow;
    }
  }
  // A still person may stir at any look, and a hidden one show. Either can also keep as they are all night,
  // so that they do not says little. These flows take nothing from their modes, and `weigh` scales the sum.
  const double stirs = probability_[Mode::kStill] * -std::expm1(-tuned.stir_per_s * dt_s);
  const double shows = probability_[Mode::kHidden] * -std::expm1(-tuned.find_per_s * dt_s);
  probability_[Mode::kStirring] += stirs;
  probability_[Mode::kWalking] += shows + stirs / 2;
  probability_[Mode::kStill] *= std::exp(-dt_s / tuned.longest_stillness_s);
  probability_[Mode::kStill] += rates.novelty * shows * tuned.shows_at_rest_share;
}

void ModeChain::weigh(const ByMode& likelihood) {
  std::ranges::transform(probability_, likelihood, probability_.begin(), std::multiplies());
  const double sum = std::accumulate(probability_.begin(), probability_.end(), 0.0);
  for (double& probability : probability_) probability = std::max(probability / sum, kLeastProbability);
}

void ModeChain::weigh_life(double likelihood_ratio) {
  ByMode likelihood;
  likelihood.fill(1);
  likelihood[Mode::kWalking] = likelihood[Mode::kStirring] = likelihood[Mode::kStill] =
      likelihood[Mode::kHidden] = likelihood_ratio;
  weigh(likelihood);
}

void ModeChain::lose(double share) {
  probability_[Mode::kHidden] += share * here();
  for (const Mode mode : {Mode::kWalking, Mode::kStirring, Mode::kStill}) probability_[mode] *= 1 - share;
}

void ModeChain::doubt(double share) {
  for (double& probability : probability_) probability *= 1 - share;
  probability_[Mode::kNothing] += share * (1 - tuning.people.unseen_furniture_share);
  probability_[Mode::kFurniture] += share * tuning.people.unseen_furniture_share;
}

void ModeChain::keep_at_home(double share) {
  for (const Mode mode : kNobodyAtHome) {
    probability_[Mode::kHidden] += share * probability_[mode];
    probability_[mode] *= 1 - share;
  }
}

Mode ModeChain::likeliest_other() const {
  return *std::ranges::max_element(kNobodyAtHome, {}, [this](Mode mode) { return probability_[mode]; });
}

}  // namespace rftrack
