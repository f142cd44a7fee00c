#include "tracker/links/breathing.h"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.breathing;

/// The phases are renewed this often, which is a few degrees at the fastest rate.
constexpr float kPhaseStepS = 0.04F;

double rate_density(int rate, double mean_per_min) {
  const double deviation_per_min = tuned.rate_spread_share * mean_per_min;
  const double away = (BreathSpectrum::kSlowestPerMin + rate - mean_per_min) / deviation_per_min;
  return std::exp(-away * away / 2) / deviation_per_min;
}

}  // namespace

BreathSpectrum::BreathSpectrum(int links) : channels_(links * kMaxChannels), links_(links) {}

void BreathSpectrum::begin(double t_s) {
  std::ranges::fill(channels_, Channel{});
  start_s_ = t_s;
  phase_s_ = -1;
}

bool BreathSpectrum::add(std::span<const LinkSample> samples, double t_s) {
  if (!start_s_) begin(t_s);
  const auto now_s = static_cast<float>(t_s - *start_s_);
  if (now_s - phase_s_ > kPhaseStepS) {
    phase_s_ = now_s;
    const std::complex<float> turn = std::polar(1.0F, 2 * std::numbers::pi_v<float> * now_s / 60);
    std::complex<float> phase =
        std::polar(1.0F, 2 * std::numbers::pi_v<float> * now_s / 60 * (kSlowestPerMin - kMargin));
    for (int bin = 0; bin < kBins; ++bin, phase *= turn) {
      cosines_[bin] = phase.real();
      sines_[bin] = phase.imag();
    }
  }
  for (const LinkSample& sample : samples) {
    Channel& channel = channels_[sample.link * kMaxChannels + sample.channel];
    if (channel.samples++ == 0) channel.mean_db = sample.change_db;
    const float swing_db = sample.change_db - channel.mean_db;
    channel.mean_db += swing_db * std::max(std::min((now_s - channel.seen_s) / tuned.mean_memory_s, 1.0F),
                                           1.0F / channel.samples);
    channel.seen_s = now_s;
    channel.noise_db2 = sample.noise_db2;
    channel.fade = sample.fade.spread;
    const float clipped_db = std::clamp(swing_db, -tuned.max_swing_db, tuned.max_swing_db);
    for (int bin = 0; bin < kBins; ++bin) {
      channel.real[bin] += clipped_db * cosines_[bin];
      channel.imaginary[bin] += clipped_db * sines_[bin];
    }
  }
  if (now_s < tuned.window_s) return false;
  finish();
  start_s_.reset();
  return true;
}

void BreathSpectrum::finish() {
  std::ranges::fill(links_, LinkSums{});
  for (size_t index = 0; index < channels_.size(); ++index) {
    const Channel& channel = channels_[index];
    const auto samples = static_cast<float>(channel.samples);
    if (samples < tuned.window_s / tuned.longest_sample_gap_s) continue;
    Bins power;
    for (int bin = 0; bin < kBins; ++bin)
      power[bin] = channel.real[bin] * channel.real[bin] + channel.imaginary[bin] * channel.imaginary[bin];
    const float background =
        std::max(std::accumulate(power.begin(), power.end(), 0.0F) / kBins, samples * channel.noise_db2);
    // The ratio of a bin's power to the background that a sine of variance `fade` would add.
    const float gain = channel.fade * samples * samples / 2 / background;
    const float weight = gain / background;
    LinkSums& link = links_[index / kMaxChannels];
    link.information += gain * gain;
    for (int bin = 0; bin < kBins; ++bin) {
      const float real = channel.real[bin];
      const float imaginary = channel.imaginary[bin];
      link.power[bin] += weight * power[bin];
      link.square_real[bin] += weight * (real * real - imaginary * imaginary);
      link.square_imaginary[bin] += weight * 2 * real * imaginary;
    }
  }
}

BreathSpectrum::Reading BreathSpectrum::read(const SiteModel& model, const Stencil& at) const {
  LinkSums sum;
  for (int index = 0; index < model.links(); ++index) {
    const LinkSums& link = links_[index];
    const float spread_db2 = model.untrained_effect(index, {}, at).spread_db2;
    sum.information += spread_db2 * spread_db2 * link.information;
    for (int bin = 0; bin < kBins; ++bin) {
      sum.power[bin] += spread_db2 * link.power[bin];
      sum.square_real[bin] += spread_db2 * link.square_real[bin];
      sum.square_imaginary[bin] += spread_db2 * link.square_imaginary[bin];
    }
  }
  // One chest moves all links in phase or in antiphase, so the squares of their spectra add up too.
  Bins coherent;
  Bins strength;
  for (int bin = 0; bin < kBins; ++bin) {
    coherent[bin] = std::hypot(sum.square_real[bin], sum.square_imaginary[bin]);
    strength[bin] = sum.power[bin] + coherent[bin];
  }
  const auto coherent_at = [&](float per_min) {
    return coherent[std::max(std::lrint(per_min) - (kSlowestPerMin - kMargin), 0L)];
  };
  Reading reading{.sensitivity = std::sqrt(2 * sum.information)};
  for (int rate = 0; rate < kRates; ++rate) {
    const int bin = rate + kMargin;
    const float around = (strength[bin - kMargin] + strength[bin - kMargin + 1] +
                          strength[bin + kMargin - 1] + strength[bin + kMargin]) /
                         4;
    // A fan that swivels slowly has harmonics among these rates, and a stronger line below them.
    const auto per_min = static_cast<float>(kSlowestPerMin + rate);
    const float below = std::max(coherent_at(per_min / 2), coherent_at(per_min / 3));
    const float harmonic =
        tuned.harmonic_ratio * std::max(below - tuned.least_fundamental * reading.sensitivity, 0.0F);
    const float peak = strength[bin] - around;
    reading.line[rate] = peak / (reading.sensitivity + 1e-6F);
    reading.score[rate] = (peak - std::clamp(peak, 0.0F, harmonic)) / (reading.sensitivity + 1e-6F);
  }
  return reading;
}

LifeEvidence::LifeEvidence() : probability_(prior()) {}

LifeEvidence::Table LifeEvidence::prior() {
  // Sizes are a factor of 3 apart, and the first is too faint ever to show.
  constexpr std::array<double, kSizes> kShares{0.01, 0.04, 0.15, 0.3, 0.3, 0.15, 0.05};
  Table table;
  for (auto& sizes : table)
    std::ranges::transform(kShares, sizes.begin(),
                           [](double share) { return share / BreathSpectrum::kRates; });
  return table;
}

double LifeEvidence::weigh(const BreathSpectrum::Reading& reading) {
  constexpr int kLast = BreathSpectrum::kRates - 1;
  const Table before = probability_;
  const Table afresh = prior();
  double ratio = 0;
  for (int size = 0; size < kSizes; ++size) {
    const double mean = size == 0 ? 0 : reading.sensitivity * tuned.usual_size * std::pow(3.0, size - 3.5);
    const double var = tuned.score_var + mean * mean / 4;
    for (int rate = 0; rate <= kLast; ++rate) {
      const double neighbours =
          (before[std::max(rate - 1, 0)][size] + before[std::min(rate + 1, kLast)][size]) / 2;
      const double predicted = std::lerp(std::lerp(before[rate][size], neighbours, tuned.rate_change_share),
                                         afresh[rate][size], tuned.new_posture_share);
      const double score = reading.score[rate];
      const double log_ratio = (score * score / tuned.score_var - (score - mean) * (score - mean) / var -
                                std::log(var / tuned.score_var)) /
                               2;
      // Only a peak speaks for breathing, and no one window is proof.
      ratio += probability_[rate][size] =
          predicted * std::exp(std::min<double>(log_ratio, score > 0 ? tuned.max_log_ratio : 0));
    }
  }
  for (auto& sizes : probability_) {
    for (double& probability : sizes) probability /= ratio;
  }
  for (int rate = 0; rate <= kLast; ++rate)
    line_sums_[rate] = tuned.windows_kept * line_sums_[rate] + reading.line[rate];
  windows_ = tuned.windows_kept * windows_ + 1;
  return ratio;
}

double LifeEvidence::harmonics_ratio(int rate) const {
  constexpr int kLast = BreathSpectrum::kRates - 1;
  const double mean = std::clamp<double>(tuned.harmonic_share * line_sums_[rate] / (windows_ + 1e-9), 0,
                                         tuned.harmonic_score);
  double ratio = 0;
  for (const int own : {2, 3, 4}) {
    double log_ratio = 0;
    for (const int other : {2, 3, 4}) {
      const double at = static_cast<double>(BreathSpectrum::kSlowestPerMin + rate) * other / own -
                        BreathSpectrum::kSlowestPerMin;
      // A chest has a line at twice its rate too.
      if (std::abs(other - own) != 1 || at < 0 || at > kLast) continue;
      const double sum =
          std::max(line_sums_[std::lrint(std::floor(at))], line_sums_[std::lrint(std::ceil(at))]);
      log_ratio += mean * (sum - windows_ * mean / 2) / tuned.score_var;
    }
    ratio += std::exp(std::min(log_ratio, 30.0)) / 3;
  }
  return ratio;
}

double LifeEvidence::human_share(bool dog_lives_here) const {
  double share = 0;
  for (int rate = 0; rate < BreathSpectrum::kRates; ++rate) {
    const double human = rate_density(rate, tuned.human_per_min);
    const double other = tuned.machine_odds / BreathSpectrum::kRates * harmonics_ratio(rate) +
                         tuned.cat_odds * rate_density(rate, tuned.cat_per_min) +
                         (dog_lives_here ? tuned.dog_odds * rate_density(rate, tuned.dog_per_min) : 0);
    share +=
        std::accumulate(probability_[rate].begin(), probability_[rate].end(), 0.0) * human / (human + other);
  }
  return share;
}

}  // namespace rftrack
