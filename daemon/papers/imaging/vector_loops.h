#pragma once

#include <span>

#include "papers/imaging/float_rows.h"

/// The inner loops of the papers' filters, dispatched to the best instruction set at run time.
/// Every row is a whole number of blocks long.
namespace rftrack::loops {

struct WeightedRow {
  const float* values;
  float weight;
};

/// Adds the weighted rows to `sum`.
void add_rows(std::span<const WeightedRow> rows, std::span<float> sum);

/// Replaces `rows` with `square` times `rows`. `square` is stored row by row, without padding.
void multiply_in_place(const float* square, FloatRows& rows);

/// One step of a level-and-rate Kalman filter whose gains all pixels share.
struct PixelStep {
  float dt_s;
  float level_gain;
  float rate_gain;
};

/// Filters every pixel, with the sum of `rows` as the measurement. Returns the highest level.
float filter_pixels(std::span<const WeightedRow> rows, PixelStep step, std::span<float> level,
                    std::span<float> rate);

float maximum(std::span<const float> values);

/// Writes the indices of the values that reach `threshold`, and returns how many there are.
int find_at_least(std::span<const float> values, float threshold, int* indices);

/// A measurement, and its mean and variance at each place.
struct Prediction {
  float measured;
  const float* mean;
  const float* variance;
};

/// Adds the Gaussian log-likelihood of the measurements at each place, but for a constant.
void add_log_likelihood(std::span<const Prediction> predictions, float extra_variance, std::span<float> sum);

/// Lowers `logs` by `shift`, and sets `values` to their exponentials.
void exponentiate(std::span<float> logs, float shift, std::span<float> values);

/// The sum of weight (a - centre_a) (b - centre_b).
double weighted_product(std::span<const float> weights, const float* a, float centre_a, const float* b,
                        float centre_b);

}  // namespace rftrack::loops
