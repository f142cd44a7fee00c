#include "tracking/fusion/vector_loops.h"

#include <limits>

#include "tracking/fusion/link_sample.h"

#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tracking/fusion/vector_loops.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rftrack::fusion_loops::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, 16>;
using Integers = hn::RebindToSigned<Floats>;
using Vector = hn::Vec<Floats>;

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

void add_terms(std::span<const Term> terms, std::span<float> map) {
  // ln t(e; s) = v/2 ln s - (v + 1)/2 ln(s + e^2 / v), less a constant.
  for (size_t cell = 0; cell < map.size(); cell += hn::Lanes(Floats())) {
    Vector spreads = all(1);
    Vector tails = all(1);
    for (const Term& term : terms) {
      const Vector root = load_codes(term.spread_root + cell);
      const Vector spread = hn::MulAdd(root * root, all(term.spread_gain), all(term.floor_db2));
      Vector error = hn::NegMulAdd(load_codes(term.mean + cell), all(term.mean_gain), all(term.value_db));
      error = hn::NegMulAdd(load_codes(term.halo + cell), all(term.halo_gain), error);
      spreads = spreads * spread;
      tails = tails * hn::MulAdd(error * error, all(1 / kTailDegrees), spread);
    }
    Vector total = hn::MulAdd(quick_log(spreads), all(kTailDegrees / 2), hn::LoadU(Floats(), &map[cell]));
    total = hn::NegMulAdd(quick_log(tails), all((kTailDegrees + 1) / 2), total);
    hn::StoreU(total, Floats(), &map[cell]);
  }
}

void weigh_all(std::span<float> weights, const float* log_likelihood, float scale, float top) {
  for (size_t at = 0; at < weights.size(); at += hn::Lanes(Floats())) {
    const Vector factor = quick_exp((hn::LoadU(Floats(), log_likelihood + at) - all(top)) * all(scale));
    hn::StoreU(hn::LoadU(Floats(), &weights[at]) * factor, Floats(), &weights[at]);
  }
}

float find_largest(std::span<const float> values) {
  Vector tops = all(std::numeric_limits<float>::lowest());
  size_t at = 0;
  for (; at + hn::Lanes(Floats()) <= values.size(); at += hn::Lanes(Floats())) {
    tops = hn::Max(tops, hn::LoadU(Floats(), &values[at]));
  }
  float top = hn::GetLane(hn::MaxOfLanes(Floats(), tops));
  for (; at < values.size(); ++at) top = HWY_MAX(top, values[at]);
  return top;
}

float add_up(std::span<const float> values) {
  Vector sums = all(0);
  for (size_t at = 0; at < values.size(); at += hn::Lanes(Floats()))
    sums = sums + hn::LoadU(Floats(), &values[at]);
  return hn::GetLane(hn::SumOfLanes(Floats(), sums));
}

}  // namespace rftrack::fusion_loops::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rftrack::fusion_loops {

HWY_EXPORT(add_terms);
HWY_EXPORT(weigh_all);
HWY_EXPORT(find_largest);
HWY_EXPORT(add_up);

void add_log_likelihood(std::span<const Term> terms, std::span<float> map) {
  HWY_DYNAMIC_DISPATCH(add_terms)(terms, map);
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
