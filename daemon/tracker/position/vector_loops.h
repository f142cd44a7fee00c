#pragma once

#include <cstdint>
#include <span>

/// The filter's inner loops, compiled for several instruction sets and chosen at run time.
/// Maps must be padded to a multiple of 16 cells.
namespace rftrack::fusion_loops {

/// One measurement against a link's coded maps:
///     error = value - mean_gain * mean - halo_gain * halo,   spread = floor + spread_gain * spread_root^2.
struct Term {
  const int8_t* mean;
  const uint8_t* halo;
  const uint8_t* spread_root;
  float value_db;
  float mean_gain;
  float halo_gain;
  float spread_gain;
  float floor_db2;
};

/// Terms share their logarithms by being multiplied, and more than this many could overflow.
constexpr size_t kMaxTerms = 8;

/// Adds the Student-t log-likelihood of the terms, times `weight`, to every cell.
void add_log_likelihood(std::span<const Term> terms, float weight, std::span<float> map);

/// Multiplies each weight by exp(scale * (log_likelihood - top)).
void weigh(std::span<float> weights, const float* log_likelihood, float scale, float top);

float largest(std::span<const float> values);
float sum(std::span<const float> values);

}  // namespace rftrack::fusion_loops
