#pragma once

#include <array>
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

/// All of one link's samples at one place. They share a random scale, so together they are one multivariate
/// Student-t. With T the part of the shadow that passes below the top of the body,
///     mean square error = square - 2 product T + shadow_square T^2,   spread as in `Term`.
struct PooledTerm {
  const int8_t* shadow;
  const uint8_t* spread_root;
  std::array<const float*, 2> range_m;  ///< Across the floor, from each end.
  std::array<float, 2> above_body;      ///< Height of each end, in units of the width of a shadow's edge.
  float square;
  float product;
  float shadow_square;
  float spread_gain;
  float floor_db2;
  float samples;  ///< Independent ones.
  float degrees;
};

/// Adds the term's log-likelihood to `map`, which starts at the cell `first_cell`.
void add_log_likelihood(const PooledTerm& term, size_t first_cell, std::span<float> map);

/// Multiplies each weight by exp(scale * (log_likelihood - top)).
void weigh(std::span<float> weights, const float* log_likelihood, float scale, float top);

float largest(std::span<const float> values);
float sum(std::span<const float> values);

}  // namespace rftrack::fusion_loops
