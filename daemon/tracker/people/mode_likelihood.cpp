#include "tracker/people/mode_likelihood.h"

#include <algorithm>

#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.sizes;

double bell(double deviations) {
  return std::exp(-deviations * deviations / 2);
}

/// The mean of a ladder's likelihood over log-normal sizes, with standard deviations below and above the
/// median. Outliers limit what one look can prove.
double mean_over_sizes(const SizeLadder::Values& likelihood, double median, double below, double above) {
  const double centre = log_size(median);
  double sum = 0;
  double weights = 0;
  double outliers = 0;
  for (int rung = 0; rung < SizeLadder::kRungs; ++rung) {
    const double away = log_size(SizeLadder::kSizes[rung]) - centre;
    const double weight = bell(away / (away < 0 ? below : above));
    sum += weight * likelihood[rung];
    weights += weight;
    outliers += likelihood[rung] / SizeLadder::kRungs;
  }
  return std::lerp(sum / weights, outliers, tuned.outlier_share);
}

double mean_over_sizes(const SizeLadder::Values& likelihood, double median, double deviation) {
  return mean_over_sizes(likelihood, median, deviation, deviation);
}

double shadow_density(Measured shadow_db, double mean_db, double deviation_db) {
  // A shadow deeper than a person's says no less for a person, and a rise no more against.
  const double value_db = std::clamp<double>(
      shadow_db.value, -1,
      mean_db < tuned.person_shadow_db ? 2.5 * tuned.person_shadow_db : mean_db + deviation_db);
  const auto normal = [&](double centre_db, double own_db) {
    const double total_db = std::sqrt(own_db * own_db + shadow_db.var / tuning.look.independent_share);
    return bell((value_db - centre_db) / total_db) / total_db;
  };
  return std::lerp(normal(mean_db, deviation_db), normal(0, tuned.person_shadow_db), tuned.outlier_share);
}

/// The density of a signature's match, which is near 1 at the seat and near 0 once the person has left.
double match_density(Measured match, bool at_seat) {
  const double beyond =
      std::max(at_seat ? tuned.seated_match - match.value : match.value - tuned.away_match, 0.0F);
  return tuned.outlier_share +
         bell(beyond / std::sqrt(tuned.match_deviation * tuned.match_deviation + match.var));
}

}  // namespace

double log_size(double size) {
  return std::log(size + tuned.floor);
}

float motion_probability(const Look& look) {
  const double quiet = mean_over_sizes(look.motion, 0, tuned.quiet_deviation);
  const double any = mean_over_sizes(look.motion, tuned.walking_motion, tuned.stirring_deviation);
  return static_cast<float>(std::max(any - quiet, 0.0) / (any + quiet));
}

ByMode mode_likelihood(const Look& look, const Expectation& expected) {
  using enum Mode;
  const double scale = expected.person_size / tuned.person_offset;
  const double small_share = expected.small_size / expected.person_size;
  const double quiet = mean_over_sizes(look.motion, 0, tuned.quiet_deviation);
  const double walking = mean_over_sizes(look.motion, scale * tuned.walking_motion, tuned.walking_deviation,
                                         tuned.larger_deviation);
  const double stirring =
      mean_over_sizes(look.motion, scale * tuned.stirring_motion, tuned.stirring_deviation);
  const double small_motion =
      mean_over_sizes(look.motion, small_share * scale * tuned.walking_motion, tuned.small_deviation,
                      expected.reflections ? tuned.reflection_deviation : tuned.small_deviation);

  const auto once = [&](double offset, double shadow_db, double shadow_deviation_db) {
    return std::pow(offset * shadow_density(look.shadow_db, shadow_db, shadow_deviation_db),
                    tuned.offset_weight * expected.novelty);
  };
  const double body =
      once(mean_over_sizes(look.offset, expected.person_size, tuned.person_deviation, tuned.larger_deviation),
           tuned.person_shadow_db, tuned.person_shadow_deviation_db);
  const double resting = once(mean_over_sizes(look.offset, scale * tuned.resting_offset,
                                              tuned.resting_deviation, tuned.larger_deviation),
                              tuned.person_shadow_db, tuned.person_shadow_deviation_db);
  const double small = once(mean_over_sizes(look.offset, expected.small_size, tuned.small_deviation),
                            small_share * tuned.person_shadow_db, tuned.shadow_deviation_db);
  const double nothing =
      once(mean_over_sizes(look.offset, 0, tuned.small_deviation), 0, tuned.shadow_deviation_db);
  const double furniture = once(mean_over_sizes(look.offset, tuned.furniture_offset,
                                                tuned.furniture_deviation, tuned.larger_furniture_deviation),
                                tuned.furniture_shadow_db, tuned.shadow_deviation_db);

  const double seated = look.match ? match_density(*look.match, true) : 1;
  const double away = look.match ? match_density(*look.match, false) : 1;
  const double outdoor_odds = (expected.outdoors + tuned.outlier_share) /
                              (1 - expected.outdoors + tuned.outlier_share) / tuned.outdoor_odds;

  ByMode likelihood;
  likelihood[kWalking] = walking * body * away;
  likelihood[kStirring] = stirring * body * seated;
  likelihood[kStill] = quiet * resting * std::max(seated, static_cast<double>(tuned.shifted_match));
  likelihood[kNothing] = quiet * nothing * away;
  // A sitter's shifts make their offsets count again, but cannot turn them into furniture.
  likelihood[kFurniture] = quiet * (look.match ? std::min(furniture, resting) : furniture) * seated;
  likelihood[kSmall] = small_motion * small * away;
  likelihood[kHidden] = std::max(
      {likelihood[kNothing], likelihood[kSmall], tuned.hidden_by_furniture * likelihood[kFurniture]});
  likelihood[kOutdoors] =
      (walking + stirring) / 2 * body * away * std::pow(outdoor_odds, tuned.offset_weight);
  return likelihood;
}

}  // namespace rftrack
