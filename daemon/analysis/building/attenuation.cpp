#include "analysis/building/attenuation.h"

#include <algorithm>

namespace rftrack::building {
namespace {

/// Past a few walls, the way round through doorways is no longer any worse.
constexpr double kMostInnerLossDb = 18;
constexpr double kStairwellRadiusM = 0.8;
constexpr double kTorsoHeightM = 1;
constexpr double kCellM = 0.25;
constexpr int kMaxCells = 10'000;

}  // namespace

Attenuation::Attenuation(std::vector<Storey> storeys, const std::vector<Door>& doors, Losses losses)
    : storeys_(std::move(storeys)), stairs_(doors), losses_(std::move(losses)) {
  std::erase_if(stairs_, [](const Door& door) { return !door.to_floor; });
}

size_t Attenuation::storey_at(double z_m) const {
  size_t storey = 0;
  while (storey + 1 < storeys_.size() && z_m >= storeys_[storey + 1].floor.elevation_m) ++storey;
  return storey;
}

double Attenuation::loss_db(Point3 from, Point3 to) const {
  if (from.z_m > to.z_m) std::swap(from, to);
  const size_t lowest = storey_at(from.z_m);
  const size_t highest = storey_at(to.z_m);
  double inner_db = 0;
  double other_db = 0;
  for (size_t storey = lowest; storey <= highest; ++storey) {
    for (const Wall& wall : storeys_[storey].walls) {
      const std::optional<double> share = wall.crossing(from.plan_m, to.plan_m);
      if (!share || storey_at(std::lerp(from.z_m, to.z_m, *share)) != storey) continue;
      if (wall.outer) {
        other_db += losses_.outer_wall_db;
      } else if (!wall.door) {  // Each of a wall's two faces takes half.
        inner_db += losses_.inner_wall_db[wall.room % losses_.inner_wall_db.size()] / 2;
      }
    }
    if (storey == lowest) continue;
    const Floor& floor = storeys_[storey].floor;
    const Point through_m =
        from.plan_m + (floor.elevation_m - from.z_m) / (to.z_m - from.z_m) * (to.plan_m - from.plan_m);
    const bool in_stairwell = std::ranges::any_of(stairs_, [&](const Door& stairs) {
      return std::max(stairs.floor, stairs.to_floor.value_or(0)) == floor.number &&
             distance(stairs.position_m, through_m) < kStairwellRadiusM;
    });
    if (!in_stairwell) other_db += losses_.floor_db * (floor.number - storeys_[storey - 1].floor.number);
  }
  return std::min(inner_db, kMostInnerLossDb) + other_db;
}

GainMap::GainMap(const Attenuation& attenuation, const Box& box_m, std::vector<Point3> points)
    : attenuation_(&attenuation),
      grid_(FloorGrid::covering(box_m, kCellM, kMaxCells)),
      points_(std::move(points)),
      cells_(attenuation.storeys().size() * grid_.cells()) {}

void GainMap::read(Point3 feet, std::span<float> gains) {
  std::ranges::fill(gains, 0.0F);
  const std::vector<Storey>& storeys = attenuation_->storeys();
  size_t lower = 0;
  while (lower + 1 < storeys.size() && feet.z_m >= storeys[lower + 1].floor.elevation_m) ++lower;
  float climbed = 0;
  if (const double lower_m = storeys[lower].floor.elevation_m;
      lower + 1 < storeys.size() && feet.z_m > lower_m) {
    climbed = static_cast<float>((feet.z_m - lower_m) / (storeys[lower + 1].floor.elevation_m - lower_m));
    add(lower + 1, feet.plan_m, climbed, gains);
  }
  add(lower, feet.plan_m, 1 - climbed, gains);
}

void GainMap::add(size_t storey, Point at_m, float weight, std::span<float> gains) {
  const Stencil stencil = grid_.stencil(at_m);
  for (size_t corner = 0; corner < stencil.cells.size(); ++corner) {
    std::vector<float>& cell = cells_[storey * grid_.cells() + stencil.cells[corner]];
    if (cell.empty()) {
      const Point3 torso{grid_.centre_m(stencil.cells[corner]),
                         attenuation_->storeys()[storey].floor.elevation_m + kTorsoHeightM};
      for (const Point3& point : points_)
        cell.push_back(static_cast<float>(attenuation_->gain(torso, point)));
    }
    const float share = weight * stencil.weights[corner];
    for (size_t point = 0; point < cell.size(); ++point) gains[point] += share * cell[point];
  }
}

}  // namespace rftrack::building
