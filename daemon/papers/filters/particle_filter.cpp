#include <algorithm>
#include <random>

#include "papers/filters/local_filter.h"
#include "papers/imaging/vector_loops.h"

namespace rftrack::papers {
namespace {

using enum MotionState::Axis;

/// Particles are weighed in batches whose predictions stay in cache.
constexpr size_t kBatch = 8 * kBlockFloats;
/// Rows of noise are windows at random places in one long row, which costs nothing per particle.
constexpr size_t kNoiseWindows = 1 << 16;
/// The log-weight of the padding after the last particle.
constexpr float kNoWeight = -1e30F;
/// Keeps the reported covariance positive definite when one particle has all the weight.
constexpr double kLeastVariance = 1e-6;

/// Sequential importance resampling, with the motion model as the proposal.
class ParticleFilter final : public LocalFilter {
 public:
  ParticleFilter(const Site& site, const SharedModel& link_model)
      : LocalFilter(site, link_model),
        parameters_(site.filter_parameters.particle),
        count_(std::lround(parameters_.count)),
        random_(static_cast<uint64_t>(parameters_.seed)),
        particles_(4, count_),
        resampled_(4, count_),
        log_weights_(particles_.stride()),
        weights_(particles_.stride()),
        ones_(particles_.stride(), 1.0F),
        noise_(particles_.stride() + kNoiseWindows),
        mean_db_(site.node_count(), kBatch),
        var_db2_(site.node_count(), kBatch) {
    std::normal_distribution<float> normal;
    for (float& value : noise_) value = normal(random_);
  }

  void start(const MotionState& state) override {
    state_ = state;
    for (int axis = 0; axis < 4; ++axis) {
      const bool unused = walks_at_random() && (axis == kVx || axis == kVy);
      std::fill_n(particles_[axis], particles_.stride(),
                  unused ? 0.0F : static_cast<float>(state.mean[axis]));
      if (!unused)
        add_to(axis, {{fresh_noise(), static_cast<float>(std::sqrt(state.covariance[axis][axis]))}});
    }
    level_weights();
  }

 private:
  bool walks_at_random() const { return parameters_.random_walk_m2_s > 0; }
  const float* fresh_noise() { return noise_.data() + random_() % kNoiseWindows; }

  void add_to(int axis, std::initializer_list<loops::WeightedRow> terms) {
    loops::add_rows(terms, {particles_[axis], particles_.stride()});
  }

  void level_weights() {
    std::fill(std::fill_n(log_weights_.begin(), count_, 0.0F), log_weights_.end(), kNoWeight);
  }

  void advance(MotionState& state, const Observation& observation) override {
    move(std::max(observation.t_s - state.t_s, 0.0));
    weigh(observation);
    loops::exponentiate(log_weights_, loops::maximum(log_weights_), weights_);
    const double total = loops::weighted_product(weights_, ones_.data(), 0, ones_.data(), 0);
    state.t_s = observation.t_s;
    take_moments(state, total);
    const double effective =
        total * total / loops::weighted_product(weights_, weights_.data(), 0, ones_.data(), 0);
    if (effective < parameters_.resample_share * static_cast<double>(count_)) resample(total);
  }

  void move(double dt_s) {
    for (const int position : {kX, kY}) {
      if (walks_at_random()) {
        add_to(position,
               {{fresh_noise(), static_cast<float>(std::sqrt(parameters_.random_walk_m2_s * dt_s))}});
        continue;
      }
      // The weights of the noise are the Cholesky factor of Q, velocity first.
      const int velocity = position + 1;
      const double kick_m_s = std::sqrt(parameters_.process_noise_m2_s3 * dt_s);
      const float* kicks = fresh_noise();
      add_to(position, {{particles_[velocity], static_cast<float>(dt_s)},
                        {kicks, static_cast<float>(kick_m_s * dt_s / 2)},
                        {fresh_noise(), static_cast<float>(kick_m_s * dt_s / std::sqrt(12.0))}});
      add_to(velocity, {{kicks, static_cast<float>(kick_m_s)}});
    }
  }

  void weigh(const Observation& observation) {
    std::array<loops::Prediction, kMaxNodes> predictions;
    for (size_t first = 0; first < particles_.stride(); first += kBatch) {
      const size_t size = std::min(kBatch, particles_.stride() - first);
      size_t links = 0;
      for (int rx = 0; rx < nodes(); ++rx) {
        if (!observation.has(rx)) continue;
        model().responses(observation.link(rx), {particles_[kX] + first, size},
                          {particles_[kY] + first, size}, {mean_db_[rx], size}, {var_db2_[rx], size});
        predictions[links++] = {observation.change_db[rx], mean_db_[rx], var_db2_[rx]};
      }
      loops::add_log_likelihood(std::span(predictions).first(links),
                                static_cast<float>(parameters_.extra_var_db2),
                                std::span(log_weights_).subspan(first, size));
    }
  }

  /// Sums are taken about the previous mean, since floats lose small offsets from a distant origin.
  void take_moments(MotionState& state, double total) const {
    std::array<float, 4> centre{};
    for (int axis = 0; axis < 4; ++axis) {
      const auto previous = static_cast<float>(state.mean[axis]);
      state.mean[axis] =
          previous + loops::weighted_product(weights_, particles_[axis], previous, ones_.data(), 0) / total;
      centre[axis] = static_cast<float>(state.mean[axis]);
    }
    for (int row = 0; row < 4; ++row) {
      for (int column = 0; column <= row; ++column) {
        state.covariance[row][column] = state.covariance[column][row] =
            loops::weighted_product(weights_, particles_[row], centre[row], particles_[column],
                                    centre[column]) /
            total;
      }
      state.covariance[row][row] = state.covariance[row][row] * (1 + 1e-4) + kLeastVariance;
    }
  }

  /// Systematic resampling.
  void resample(double total) {
    const double spacing = total / static_cast<double>(count_);
    double next = spacing * std::uniform_real_distribution<double>()(random_);
    size_t source = 0;
    double covered = weights_[0];
    for (size_t particle = 0; particle < count_; ++particle, next += spacing) {
      while (covered < next && source + 1 < count_) covered += weights_[++source];
      for (int axis = 0; axis < 4; ++axis) resampled_[axis][particle] = particles_[axis][source];
    }
    std::swap(particles_, resampled_);
    level_weights();
  }

  FilterParameters::Particle parameters_;
  size_t count_;
  std::mt19937_64 random_;
  FloatRows particles_;  ///< One row for each axis of the state.
  FloatRows resampled_;
  FloatRow log_weights_;
  FloatRow weights_;
  FloatRow ones_;
  FloatRow noise_;
  FloatRows mean_db_;
  FloatRows var_db2_;
};

}  // namespace

std::unique_ptr<Filter> make_particle(const Site& site, const SharedModel& model) {
  return std::make_unique<ParticleFilter>(site, model);
}

}  // namespace rftrack::papers
