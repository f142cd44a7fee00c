// The loops over many places that link_shape.h, link_map.h and diffraction_strip.h declare. Highway compiles
// this file once for each instruction set, and picks one at run time.
#include <numbers>

#include "base/vector_targets.h"
#include "papers/models/diffraction_strip.h"
#include "papers/models/link_map.h"
#include "papers/models/link_shape.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "papers/models/vector_loops.cpp"
#include <hwy/foreach_target.h>  // Must come before highway.h.

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rftrack::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

struct Places {
  const float* x_m;
  const float* y_m;
  float* mean_db;
  float* var_db2;
  size_t count;
};

template <class Tag>
HWY_INLINE auto all(Tag tag, double value) {
  return hn::Set(tag, static_cast<float>(value));
}

/// Far out a profile is as good as flat, and its square would be subnormal, which is slow.
template <class Tag, class Vector>
HWY_INLINE Vector fall(Tag tag, Vector power) {
  return hn::Exp(tag, hn::Max(power, all(tag, -30)));
}

template <class Vector>
HWY_INLINE Vector mix(Vector first, Vector second, Vector share) {
  return hn::MulAdd(hn::Sub(second, first), share, first);
}

struct ProfileStep {
  DecayingProfile profile;
  Point tx_m;
  Point rx_m;
  double length_m;

  template <class Tag>
  HWY_INLINE void operator()(Tag tag, const Places& places, size_t at) const {
    auto excess_m = all(tag, -length_m);
    for (const Point node_m : {tx_m, rx_m}) {
      const auto dx = hn::Sub(hn::LoadU(tag, places.x_m + at), all(tag, node_m.x));
      const auto dy = hn::Sub(hn::LoadU(tag, places.y_m + at), all(tag, node_m.y));
      excess_m = hn::Add(excess_m, hn::Sqrt(hn::MulAdd(dx, dx, hn::Mul(dy, dy))));
    }
    const auto shape = fall(tag, hn::Mul(excess_m, all(tag, -1 / profile.decay_m)));
    hn::StoreU(hn::MulAdd(shape, all(tag, profile.gain), all(tag, profile.floor)), tag, places.mean_db + at);
  }
};

struct MapStep {
  FloorGrid grid;
  const int32_t* map;

  /// Cells from the first point, held just short of the last one so that there is always a next.
  template <class Tag>
  HWY_INLINE auto cells(Tag tag, const float* places_m, float first_m, int points) const {
    const auto unbounded = hn::Mul(hn::Sub(hn::LoadU(tag, places_m), all(tag, first_m)),
                                   all(tag, 1 / static_cast<float>(grid.cell_m)));
    return hn::Min(hn::IfThenElseZero(hn::Gt(unbounded, hn::Zero(tag)), unbounded),
                   all(tag, (points - 1) * (1 - 1e-6)));
  }

  template <class Tag>
  HWY_INLINE void operator()(Tag tag, const Places& places, size_t at) const {
    const hn::RebindToSigned<Tag> whole;
    const auto x = cells(tag, places.x_m + at, grid.origin_m.x, grid.columns);
    const auto y = cells(tag, places.y_m + at, grid.origin_m.y, grid.rows);
    const auto column = hn::ConvertTo(whole, x);
    const auto row = hn::ConvertTo(whole, y);
    const auto right = hn::Sub(x, hn::ConvertTo(tag, column));
    const auto up = hn::Sub(y, hn::ConvertTo(tag, row));
    const auto index = hn::Add(hn::Mul(row, hn::Set(whole, grid.columns)), column);
    auto mean_db = hn::LoadU(tag, places.mean_db + at);
    auto var_db2 = hn::Zero(tag);
    for (const int line : {0, 1}) {
      const auto first = hn::GatherIndex(whole, map + line * grid.columns, index);
      const auto second = hn::GatherIndex(whole, map + line * grid.columns + 1, index);
      const auto weight = line == 0 ? hn::Sub(all(tag, 1), up) : up;
      const auto upper_half = hn::Set(whole, ~0xffff);
      mean_db = hn::MulAdd(mix(hn::BitCast(tag, hn::And(first, upper_half)),
                               hn::BitCast(tag, hn::And(second, upper_half)), right),
                           weight, mean_db);
      var_db2 = hn::MulAdd(
          mix(hn::BitCast(tag, hn::ShiftLeft<16>(first)), hn::BitCast(tag, hn::ShiftLeft<16>(second)), right),
          weight, var_db2);
    }
    hn::StoreU(mean_db, tag, places.mean_db + at);
    hn::StoreU(var_db2, tag, places.var_db2 + at);
  }
};

struct StripStep {
  DiffractionStrip strip;

  template <class Tag>
  HWY_INLINE void operator()(Tag tag, const Places& places, size_t at) const {
    const auto zero = hn::Zero(tag);
    const auto length_m = all(tag, strip.length_m);
    const auto dx = hn::Sub(hn::LoadU(tag, places.x_m + at), all(tag, strip.start_m.x));
    const auto dy = hn::Sub(hn::LoadU(tag, places.y_m + at), all(tag, strip.start_m.y));
    const auto along_m =
        hn::MulAdd(dx, all(tag, strip.direction.x), hn::Mul(dy, all(tag, strip.direction.y)));
    const auto across_m =
        hn::MulSub(dx, all(tag, strip.direction.y), hn::Mul(dy, all(tag, strip.direction.x)));
    const auto beyond_m = hn::Sub(along_m, hn::Clamp(along_m, zero, length_m));
    const auto away_m2 = hn::MulAdd(across_m, across_m, hn::Mul(beyond_m, beyond_m));
    const auto q_m =
        hn::Clamp(along_m, all(tag, strip.near_field_m), all(tag, strip.length_m - strip.near_field_m));
    const auto widening_db =
        hn::Mul(hn::Log(tag, hn::Mul(q_m, hn::Sub(length_m, q_m))), all(tag, 10 / std::numbers::ln10));
    const auto mean_db = hn::Mul(hn::Min(hn::Sub(widening_db, all(tag, strip.attenuation_db)), zero),
                                 fall(tag, hn::Mul(away_m2, all(tag, -strip.attenuation_rate_per_m2))));
    const auto spread_db = hn::MulAdd(hn::Max(hn::Sub(all(tag, strip.deviation_db), widening_db), zero),
                                      fall(tag, hn::Mul(away_m2, all(tag, -strip.deviation_rate_per_m2))),
                                      all(tag, strip.empty_deviation_db));
    hn::StoreU(mean_db, tag, places.mean_db + at);
    hn::StoreU(hn::Mul(spread_db, spread_db), tag, places.var_db2 + at);
  }
};

/// The arguments are copies, so that the compiler knows that no store changes them.
template <class Step>
HWY_INLINE void sweep(const Step step, const Places places) {
  const hn::ScalableTag<float> wide;
  size_t at = 0;
  for (; at + hn::Lanes(wide) <= places.count; at += hn::Lanes(wide)) step(wide, places, at);
  for (; at < places.count; ++at) step(hn::CappedTag<float, 1>(), places, at);
}

void profile_loop(const DecayingProfile& profile, Point tx_m, Point rx_m, const float* x_m, const float* y_m,
                  float* values, size_t count) {
  sweep(ProfileStep{profile, tx_m, rx_m, distance(tx_m, rx_m)}, {x_m, y_m, values, nullptr, count});
}

void map_loop(const FloorGrid& grid, const MapPoint* map, const float* x_m, const float* y_m, float* mean_db,
              float* var_db2, size_t count) {
  sweep(MapStep{grid, reinterpret_cast<const int32_t*>(map)}, {x_m, y_m, mean_db, var_db2, count});
}

void strip_loop(const DiffractionStrip& strip, const float* x_m, const float* y_m, float* mean_db,
                float* var_db2, size_t count) {
  sweep(StripStep{strip}, {x_m, y_m, mean_db, var_db2, count});
}

}  // namespace rftrack::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rftrack {

HWY_EXPORT(profile_loop);
HWY_EXPORT(map_loop);
HWY_EXPORT(strip_loop);

void evaluate_profile(const DecayingProfile& profile, Point tx_m, Point rx_m, std::span<const float> x_m,
                      std::span<const float> y_m, std::span<float> values) {
  HWY_DYNAMIC_DISPATCH(profile_loop)(profile, tx_m, rx_m, x_m.data(), y_m.data(), values.data(), x_m.size());
}

void add_map(const FloorGrid& grid, std::span<const MapPoint> map, std::span<const float> x_m,
             std::span<const float> y_m, std::span<float> mean_db, std::span<float> var_db2) {
  HWY_DYNAMIC_DISPATCH(map_loop)
  (grid, map.data(), x_m.data(), y_m.data(), mean_db.data(), var_db2.data(), x_m.size());
}

void DiffractionStrip::responses(std::span<const float> x_m, std::span<const float> y_m,
                                 std::span<float> mean_db, std::span<float> var_db2) const {
  HWY_DYNAMIC_DISPATCH(strip_loop)(*this, x_m.data(), y_m.data(), mean_db.data(), var_db2.data(), x_m.size());
}

}  // namespace rftrack
#endif
