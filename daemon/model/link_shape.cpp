#include "model/link_shape.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "model/link_shape.cpp"
#include <hwy/foreach_target.h>  // Must come before highway.h.

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rftrack::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class Tag>
HWY_INLINE auto ranges_m(Tag tag, Point node_m, const float* x_m, const float* y_m) {
  const auto dx = hn::Sub(hn::LoadU(tag, x_m), hn::Set(tag, static_cast<float>(node_m.x)));
  const auto dy = hn::Sub(hn::LoadU(tag, y_m), hn::Set(tag, static_cast<float>(node_m.y)));
  return hn::Sqrt(hn::MulAdd(dx, dx, hn::Mul(dy, dy)));
}

/// Does as many whole vectors as fit from `place` on, and returns where it stopped.
template <class Tag>
HWY_INLINE size_t profile_vectors(Tag tag, DecayingProfile profile, Point tx_m, Point rx_m, const float* x_m,
                                  const float* y_m, float* values, size_t place, size_t count) {
  // Further out the profile is as good as flat, and its square would be subnormal, which is slow.
  const auto lowest_power = hn::Set(tag, -30.0F);
  const auto length_m = hn::Set(tag, static_cast<float>(distance(tx_m, rx_m)));
  const auto rate = hn::Set(tag, 1 / profile.decay_m);
  for (; place + hn::Lanes(tag) <= count; place += hn::Lanes(tag)) {
    const auto path_m =
        hn::Add(ranges_m(tag, tx_m, x_m + place, y_m + place), ranges_m(tag, rx_m, x_m + place, y_m + place));
    const auto shape = hn::Exp(tag, hn::Max(hn::Mul(hn::Sub(length_m, path_m), rate), lowest_power));
    hn::StoreU(hn::MulAdd(shape, hn::Set(tag, profile.gain), hn::Set(tag, profile.floor)), tag,
               values + place);
  }
  return place;
}

void profile_loop(const DecayingProfile& profile, Point tx_m, Point rx_m, const float* x_m, const float* y_m,
                  float* values, size_t count) {
  const size_t done =
      profile_vectors(hn::ScalableTag<float>(), profile, tx_m, rx_m, x_m, y_m, values, 0, count);
  profile_vectors(hn::CappedTag<float, 1>(), profile, tx_m, rx_m, x_m, y_m, values, done, count);
}

}  // namespace rftrack::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rftrack {

HWY_EXPORT(profile_loop);

void evaluate_profile(const DecayingProfile& profile, Point tx_m, Point rx_m, std::span<const float> x_m,
                      std::span<const float> y_m, std::span<float> values) {
  HWY_DYNAMIC_DISPATCH(profile_loop)(profile, tx_m, rx_m, x_m.data(), y_m.data(), values.data(), x_m.size());
}

}  // namespace rftrack
#endif
