#include "tracker/position/vector_loops.h"

#include <limits>

#include "base/vector_targets.h"
#include "tracker/links/link_sample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tracker/position/vector_loops.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rftrack::fusion_loops::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, 16>;
using Integers = hn::RebindToSigned<Floats>;
using Vector = hn::Vec<Floats>;
constexpr size_t kLanes = hn::MaxLanes(Floats());

HWY_INLINE Vector all(float value) {
  return hn::Set(Floats(), value);
}

template <typename Code>
HWY_INLINE Vector load_codes(const Code* codes) {
  return hn::ConvertTo(Floats(), hn::PromoteTo(Integers(), hn::LoadU(hn::Rebind<Code, Floats>(), codes)));
}

/// ln x for a positive normal x, to within 1e-5: the exponent, and a series for the mantissa.
HWY_INLINE Vector quick_log(Vector x) {
  const auto bits = hn::BitCast(Integers(), x);
  const auto exponent = hn::ShiftRight<23>(bits - hn::Set(Integers(), 0x3f3504f3));  // Bits of sqrt(1/2).
  const Vector mantissa = hn::BitCast(Floats(), bits - hn::ShiftLeft<23>(exponent));
  const Vector s = (mantissa - all(1)) / (mantissa + all(1));
  const Vector series = hn::MulAdd(s * s, hn::MulAdd(s * s, all(2.0F / 5), all(2.0F / 3)), all(2));
  return hn::MulAdd(hn::ConvertTo(Floats(), exponent), all(0.69314718F), s * series);
}

/// exp x, to within 1e-4 of itself. It never gives less than exp(-40), so nothing becomes impossible.
HWY_INLINE Vector quick_exp(Vector x) {
  const Vector power = hn::Min(hn::Max(x, all(-40)), all(40)) * all(1.44269504F);
  const auto whole = hn::NearestInt(power);
  const Vector r = (power - hn::ConvertTo(Floats(), whole)) * all(0.69314718F);
  Vector series = hn::MulAdd(r, all(1.0F / 24), all(1.0F / 6));
  series = hn::MulAdd(r, hn::MulAdd(r, hn::MulAdd(r, series, all(0.5F)), all(1)), all(1));
  return hn::BitCast(Floats(), hn::BitCast(Integers(), series) + hn::ShiftLeft<23>(whole));
}

/// ln t(e; s) = v/2 ln s - (v + 1)/2 ln(s + e^2 / v), less a constant, on `kVectors` vectors of cells.
template <size_t kVectors>
HWY_INLINE void add_terms_at(std::span<const Term> terms, float weight, size_t first_cell, float* map) {
  const float per_root_degrees = 1 / std::sqrt(kTailDegrees);
  // std::array is compiled for the plain target, so it cannot construct NEON's vectors.
  Vector spreads[kVectors];
  Vector tails[kVectors];
#pragma GCC unroll 4
  for (size_t vector = 0; vector < kVectors; ++vector) spreads[vector] = tails[vector] = all(1);
  for (const Term& term : terms) {
    const Vector value = all(term.value_db * per_root_degrees);
    const Vector mean_gain = all(term.mean_gain * per_root_degrees);
    const Vector halo_gain = all(term.halo_gain * per_root_degrees);
#pragma GCC unroll 4
    for (size_t vector = 0; vector < kVectors; ++vector) {
      const size_t cell = first_cell + vector * kLanes;
      const Vector root = load_codes(term.spread_root + cell);
      const Vector spread = hn::MulAdd(root * root, all(term.spread_gain), all(term.floor_db2));
      Vector error = hn::NegMulAdd(load_codes(term.mean + cell), mean_gain, value);
      error = hn::NegMulAdd(load_codes(term.halo + cell), halo_gain, error);
      spreads[vector] = spreads[vector] * spread;
      tails[vector] = tails[vector] * hn::MulAdd(error, error, spread);
    }
  }
#pragma GCC unroll 4
  for (size_t vector = 0; vector < kVectors; ++vector) {
    float* const cells = map + first_cell + vector * kLanes;
    Vector total =
        hn::MulAdd(quick_log(spreads[vector]), all(weight * kTailDegrees / 2), hn::LoadU(Floats(), cells));
    total = hn::NegMulAdd(quick_log(tails[vector]), all(weight * (kTailDegrees + 1) / 2), total);
    hn::StoreU(total, Floats(), cells);
  }
}

void add_terms(std::span<const Term> terms, float weight, std::span<float> map) {
  // Fetching a term costs as much as applying it, so several vectors share that.
  constexpr size_t kAtOnce = 4;
  size_t cell = 0;
  for (; cell + kAtOnce * kLanes <= map.size(); cell += kAtOnce * kLanes)
    add_terms_at<kAtOnce>(terms, weight, cell, map.data());
  for (; cell < map.size(); cell += kLanes) add_terms_at<1>(terms, weight, cell, map.data());
}

void add_pooled(const PooledTerm& term, size_t first_cell, std::span<float> map) {
  for (size_t at = 0; at < map.size(); at += kLanes) {
    const size_t cell = first_cell + at;
    const Vector near_m = hn::LoadU(Floats(), term.range_m[0] + cell);
    const Vector along = near_m / (near_m + hn::LoadU(Floats(), term.range_m[1] + cell) + all(1e-6F));
    const Vector above =
        hn::MulAdd(along, all(term.above_body[1] - term.above_body[0]), all(term.above_body[0]));
    const Vector shadow = load_codes(term.shadow + cell) / (all(1) + quick_exp(above));
    const Vector root = load_codes(term.spread_root + cell);
    const Vector spread = hn::MulAdd(root * root, all(term.spread_gain), all(term.floor_db2));
    const Vector square = hn::MulAdd(
        shadow, hn::MulAdd(shadow, all(term.shadow_square), all(-2 * term.product)), all(term.square));
    const Vector tail =
        hn::MulAdd(hn::Max(square, all(0)) / spread, all(term.samples / term.degrees), all(1));
    const Vector total =
        hn::NegMulAdd(quick_log(spread), all(term.samples / 2), hn::LoadU(Floats(), &map[at]));
    hn::StoreU(hn::NegMulAdd(quick_log(tail), all((term.degrees + term.samples) / 2), total), Floats(),
               &map[at]);
  }
}

void weigh_all(std::span<float> weights, const float* log_likelihood, float scale, float top) {
  for (size_t at = 0; at < weights.size(); at += kLanes) {
    const Vector factor = quick_exp((hn::LoadU(Floats(), log_likelihood + at) - all(top)) * all(scale));
    hn::StoreU(hn::LoadU(Floats(), &weights[at]) * factor, Floats(), &weights[at]);
  }
}

float find_largest(std::span<const float> values) {
  Vector tops = all(std::numeric_limits<float>::lowest());
  size_t at = 0;
  for (; at + kLanes <= values.size(); at += kLanes) {
    tops = hn::Max(tops, hn::LoadU(Floats(), &values[at]));
  }
  float top = hn::GetLane(hn::MaxOfLanes(Floats(), tops));
  for (; at < values.size(); ++at) top = HWY_MAX(top, values[at]);
  return top;
}

float add_up(std::span<const float> values) {
  Vector sums = all(0);
  for (size_t at = 0; at < values.size(); at += kLanes) sums = sums + hn::LoadU(Floats(), &values[at]);
  return hn::GetLane(hn::SumOfLanes(Floats(), sums));
}

}  // namespace rftrack::fusion_loops::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rftrack::fusion_loops {

HWY_EXPORT(add_terms);
HWY_EXPORT(add_pooled);
HWY_EXPORT(weigh_all);
HWY_EXPORT(find_largest);
HWY_EXPORT(add_up);

void add_log_likelihood(std::span<const Term> terms, float weight, std::span<float> map) {
  HWY_DYNAMIC_DISPATCH(add_terms)(terms, weight, map);
}

void add_log_likelihood(const PooledTerm& term, size_t first_cell, std::span<float> map) {
  HWY_DYNAMIC_DISPATCH(add_pooled)(term, first_cell, map);
}

void weigh(std::span<float> weights, const float* log_likelihood, float scale, float top) {
  HWY_DYNAMIC_DISPATCH(weigh_all)(weights, log_likelihood, scale, top);
}

float largest(std::span<const float> values) {
  return HWY_DYNAMIC_DISPATCH(find_largest)(values);
}

float sum(std::span<const float> values) {
  return HWY_DYNAMIC_DISPATCH(add_up)(values);
}

}  // namespace rftrack::fusion_loops
#endif
