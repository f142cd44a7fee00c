#include "papers/imaging/vector_loops.h"

#include <algorithm>

#include "base/vector_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "papers/imaging/vector_loops.cpp"
#include <hwy/foreach_target.h>  // Must come before highway.h.

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rftrack::loops::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<float>;
using Vector = hn::Vec<Tag>;
constexpr Tag kTag;
constexpr size_t kLanes = hn::MaxLanes(kTag);

/// Four independent sums keep the multipliers busy.
struct FourVectors {
  Vector a, b, c, d;
};

HWY_INLINE FourVectors sum_rows(std::span<const WeightedRow> rows, size_t at) {
  FourVectors sum{hn::Zero(kTag), hn::Zero(kTag), hn::Zero(kTag), hn::Zero(kTag)};
  for (const WeightedRow& row : rows) {
    const Vector weight = hn::Set(kTag, row.weight);
    sum.a = hn::MulAdd(weight, hn::LoadU(kTag, row.values + at), sum.a);
    sum.b = hn::MulAdd(weight, hn::LoadU(kTag, row.values + at + kLanes), sum.b);
    sum.c = hn::MulAdd(weight, hn::LoadU(kTag, row.values + at + 2 * kLanes), sum.c);
    sum.d = hn::MulAdd(weight, hn::LoadU(kTag, row.values + at + 3 * kLanes), sum.d);
  }
  return sum;
}

HWY_INLINE void add_to(float* sum, Vector term) {
  hn::StoreU(hn::Add(hn::LoadU(kTag, sum), term), kTag, sum);
}

void add_rows_loop(std::span<const WeightedRow> rows, std::span<float> sum) {
  for (size_t at = 0; at < sum.size(); at += 4 * kLanes) {
    const FourVectors terms = sum_rows(rows, at);
    add_to(&sum[at], terms.a);
    add_to(&sum[at + kLanes], terms.b);
    add_to(&sum[at + 2 * kLanes], terms.c);
    add_to(&sum[at + 3 * kLanes], terms.d);
  }
}

/// Two vectors of one row of a matrix product.
struct ProductTile {
  Vector left, right;
};

HWY_INLINE void accumulate(ProductTile& tile, float weight, Vector left, Vector right) {
  tile.left = hn::MulAdd(hn::Set(kTag, weight), left, tile.left);
  tile.right = hn::MulAdd(hn::Set(kTag, weight), right, tile.right);
}

HWY_INLINE void store(const ProductTile& tile, float* to) {
  hn::StoreU(tile.left, kTag, to);
  hn::StoreU(tile.right, kTag, to + kLanes);
}

void multiply_loop(const float* square, FloatRows& rows) {
  const size_t count = rows.rows();
  FloatRows strip(count, kBlockFloats);  // A packed copy stays in cache, and frees its place for the result.
  for (size_t first = 0; first < rows.stride(); first += kBlockFloats) {
    for (size_t row = 0; row < count; ++row) std::copy_n(rows[row] + first, kBlockFloats, strip[row]);
    for (size_t row_a = 0; row_a < count; row_a += 4) {
      // Past the end, the last row is simply done again.
      const size_t row_b = std::min(row_a + 1, count - 1);
      const size_t row_c = std::min(row_a + 2, count - 1);
      const size_t row_d = std::min(row_a + 3, count - 1);
      for (size_t at = 0; at < kBlockFloats; at += 2 * kLanes) {
        const ProductTile zero{hn::Zero(kTag), hn::Zero(kTag)};
        ProductTile a = zero, b = zero, c = zero, d = zero;
        const float* packed = strip[0] + at;
        for (size_t term = 0; term < count; ++term, packed += kBlockFloats) {
          const Vector left = hn::LoadU(kTag, packed);
          const Vector right = hn::LoadU(kTag, packed + kLanes);
          accumulate(a, square[row_a * count + term], left, right);
          accumulate(b, square[row_b * count + term], left, right);
          accumulate(c, square[row_c * count + term], left, right);
          accumulate(d, square[row_d * count + term], left, right);
        }
        store(a, rows[row_a] + first + at);
        store(b, rows[row_b] + first + at);
        store(c, rows[row_c] + first + at);
        store(d, rows[row_d] + first + at);
      }
    }
  }
}

HWY_INLINE Vector filter_vector(Vector measured, PixelStep step, float* level, float* rate) {
  const Vector old_rate = hn::LoadU(kTag, rate);
  const Vector predicted = hn::MulAdd(hn::Set(kTag, step.dt_s), old_rate, hn::LoadU(kTag, level));
  const Vector residual = hn::Sub(measured, predicted);
  const Vector new_level = hn::MulAdd(hn::Set(kTag, step.level_gain), residual, predicted);
  hn::StoreU(new_level, kTag, level);
  hn::StoreU(hn::MulAdd(hn::Set(kTag, step.rate_gain), residual, old_rate), kTag, rate);
  return new_level;
}

float filter_pixels_loop(std::span<const WeightedRow> rows, PixelStep step, std::span<float> level,
                         std::span<float> rate) {
  Vector highest = hn::Set(kTag, hwy::LowestValue<float>());
  for (size_t at = 0; at < level.size(); at += 4 * kLanes) {
    const FourVectors image = sum_rows(rows, at);
    const Vector a = filter_vector(image.a, step, &level[at], &rate[at]);
    const Vector b = filter_vector(image.b, step, &level[at + kLanes], &rate[at + kLanes]);
    const Vector c = filter_vector(image.c, step, &level[at + 2 * kLanes], &rate[at + 2 * kLanes]);
    const Vector d = filter_vector(image.d, step, &level[at + 3 * kLanes], &rate[at + 3 * kLanes]);
    highest = hn::Max(highest, hn::Max(hn::Max(a, b), hn::Max(c, d)));
  }
  return hn::GetLane(hn::MaxOfLanes(kTag, highest));
}

float maximum_loop(std::span<const float> values) {
  Vector highest = hn::Set(kTag, hwy::LowestValue<float>());
  for (size_t at = 0; at < values.size(); at += kLanes)
    highest = hn::Max(highest, hn::LoadU(kTag, &values[at]));
  return hn::GetLane(hn::MaxOfLanes(kTag, highest));
}

int find_at_least_loop(std::span<const float> values, float threshold, int* indices) {
  int found = 0;
  for (size_t at = 0; at < values.size(); at += kLanes) {
    if (hn::AllFalse(kTag, hn::Ge(hn::LoadU(kTag, &values[at]), hn::Set(kTag, threshold)))) continue;
    for (size_t index = at; index < at + kLanes; ++index) {
      indices[found] = static_cast<int>(index);
      found += values[index] >= threshold ? 1 : 0;
    }
  }
  return found;
}

void add_log_likelihood_loop(std::span<const Prediction> predictions, float extra_variance,
                             std::span<float> sum) {
  // One logarithm serves a product of variances, as many as cannot leave the range of a float.
  constexpr size_t kGroup = 7;
  for (size_t first = 0; first < predictions.size(); first += kGroup) {
    const auto group = predictions.subspan(first, std::min(kGroup, predictions.size() - first));
    for (size_t at = 0; at < sum.size(); at += kLanes) {
      Vector squares = hn::Zero(kTag);
      Vector product = hn::Set(kTag, 1.0F);
      for (const Prediction& link : group) {
        const Vector residual = hn::Sub(hn::Set(kTag, link.measured), hn::LoadU(kTag, link.mean + at));
        const Vector variance = hn::Add(hn::LoadU(kTag, link.variance + at), hn::Set(kTag, extra_variance));
        squares = hn::MulAdd(residual, hn::Div(residual, variance), squares);
        product = hn::Mul(product, variance);
      }
      add_to(&sum[at], hn::Mul(hn::Set(kTag, -0.5F), hn::Add(squares, hn::Log(kTag, product))));
    }
  }
}

void exponentiate_loop(std::span<float> logs, float shift, std::span<float> values) {
  const Vector negligible =
      hn::Set(kTag, -40.0F);  // Lower values would make subnormal products, which are slow.
  for (size_t at = 0; at < logs.size(); at += kLanes) {
    const Vector lowered = hn::Sub(hn::LoadU(kTag, &logs[at]), hn::Set(kTag, shift));
    hn::StoreU(lowered, kTag, &logs[at]);
    const Vector value = hn::Exp(kTag, hn::Max(lowered, negligible));
    hn::StoreU(hn::IfThenElseZero(hn::Gt(lowered, negligible), value), kTag, &values[at]);
  }
}

double weighted_product_loop(std::span<const float> weights, const float* a, float centre_a, const float* b,
                             float centre_b) {
  Vector sum = hn::Zero(kTag);
  for (size_t at = 0; at < weights.size(); at += kLanes) {
    const Vector from_a = hn::Sub(hn::LoadU(kTag, a + at), hn::Set(kTag, centre_a));
    const Vector from_b = hn::Sub(hn::LoadU(kTag, b + at), hn::Set(kTag, centre_b));
    sum = hn::MulAdd(hn::Mul(hn::LoadU(kTag, &weights[at]), from_a), from_b, sum);
  }
  return hn::GetLane(hn::SumOfLanes(kTag, sum));
}

}  // namespace rftrack::loops::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rftrack::loops {

HWY_EXPORT(add_rows_loop);
HWY_EXPORT(multiply_loop);
HWY_EXPORT(filter_pixels_loop);
HWY_EXPORT(maximum_loop);
HWY_EXPORT(find_at_least_loop);
HWY_EXPORT(add_log_likelihood_loop);
HWY_EXPORT(exponentiate_loop);
HWY_EXPORT(weighted_product_loop);

void add_rows(std::span<const WeightedRow> rows, std::span<float> sum) {
  HWY_DYNAMIC_DISPATCH(add_rows_loop)(rows, sum);
}

void multiply_in_place(const float* square, FloatRows& rows) {
  HWY_DYNAMIC_DISPATCH(multiply_loop)(square, rows);
}

float filter_pixels(std::span<const WeightedRow> rows, PixelStep step, std::span<float> level,
                    std::span<float> rate) {
  return HWY_DYNAMIC_DISPATCH(filter_pixels_loop)(rows, step, level, rate);
}

float maximum(std::span<const float> values) {
  return HWY_DYNAMIC_DISPATCH(maximum_loop)(values);
}

int find_at_least(std::span<const float> values, float threshold, int* indices) {
  return HWY_DYNAMIC_DISPATCH(find_at_least_loop)(values, threshold, indices);
}

void add_log_likelihood(std::span<const Prediction> predictions, float extra_variance, std::span<float> sum) {
  HWY_DYNAMIC_DISPATCH(add_log_likelihood_loop)(predictions, extra_variance, sum);
}

void exponentiate(std::span<float> logs, float shift, std::span<float> values) {
  HWY_DYNAMIC_DISPATCH(exponentiate_loop)(logs, shift, values);
}

double weighted_product(std::span<const float> weights, const float* a, float centre_a, const float* b,
                        float centre_b) {
  return HWY_DYNAMIC_DISPATCH(weighted_product_loop)(weights, a, centre_a, b, centre_b);
}

}  // namespace rftrack::loops
#endif
