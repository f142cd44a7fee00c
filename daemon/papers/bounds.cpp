#include "papers/bounds.h"

#include <Eigen/Core>
#include <Eigen/LU>

#include <algorithm>
#include <atomic>
#include <numeric>

#include "base/error.h"
#include "base/parallel.h"
#include "base/statistics.h"
#include "input/network_plan.h"
#include "site/path.h"

namespace rftrack {
namespace {

constexpr double kPriorPerM2 = 1;
constexpr double kDifferenceM = 1e-4;
constexpr double kMaxCells = 1e6;

std::span<const int> channels_of(const Site& site) {
  if (site.network.channels.empty()) return {&kFirstChannel, 1};
  return site.network.channels;
}

void add_transmission(Information& sum, const Site& site, const LinkModel& model, int tx, int channel,
                      Point person_m, double weight) {
  for (int rx = 0; rx < site.node_count(); ++rx) {
    if (rx != tx) add_link_information(sum, model, {tx, rx, channel}, person_m, weight);
  }
}

}  // namespace

double bound_m(const Information& information) {
  const double xx = information.xx + kPriorPerM2;
  const double yy = information.yy + kPriorPerM2;
  return std::sqrt((xx + yy) / (xx * yy - information.xy * information.xy));
}

void add_link_information(Information& sum, const LinkModel& model, Link link, Point person_m,
                          double weight) {
  const LinkResponse here = model.response(link, person_m);
  sum.add(here.gradient_db_per_m, weight / here.var_db2);
  // 2 (grad sigma)² / sigma² equals (grad var)² / (2 var²).
  const Point var_change{model.response(link, person_m + Point{kDifferenceM, 0}).var_db2 - here.var_db2,
                         model.response(link, person_m + Point{0, kDifferenceM}).var_db2 - here.var_db2};
  sum.add(1 / kDifferenceM * var_change, weight / (2 * here.var_db2 * here.var_db2));
}

Information cycle_information(const Site& site, const LinkModel& model, Point person_m) {
  const std::span<const int> channels = channels_of(site);
  Information sum;
  for (const int channel : channels) {
    for (int tx = 0; tx < site.node_count(); ++tx) {
      add_transmission(sum, site, model, tx, channel, person_m, 1.0 / static_cast<double>(channels.size()));
    }
  }
  return sum;
}

double usual_cell_m(const Site& site) {
  const Point size = site.bounds_m().high - site.bounds_m().low;
  const double area_m2 = size.x * size.y * static_cast<double>(site.storeys().size());
  return std::max(0.1, std::ceil(10 * std::sqrt(area_m2 / 20'000)) / 10);
}

BoundMap bound_map(const Site& site, const LinkModel& model, double cell_m, const Progress& progress,
                   std::optional<Box> box_m) {
  const Box box = box_m.value_or(site.bounds_m());
  const Point size = box.high - box.low;
  const double columns = std::max(1.0, std::round(size.x / cell_m));
  const double rows = std::max(1.0, std::round(size.y / cell_m));
  if (!(columns * rows <= kMaxCells)) {
    throw Error("cells of {:g} m would number over a million on this site; choose larger ones", cell_m);
  }
  BoundMap map{box.low + 0.5 * Point{std::min(cell_m, size.x), std::min(cell_m, size.y)}, cell_m,
               static_cast<int>(columns), static_cast<int>(rows)};
  map.cells.resize(static_cast<size_t>(columns * rows));
  map.outdoors.resize(map.cells.size());
  std::atomic<int> rows_done = 0;
  parallel_for(map.rows, [&](int row) {
    for (int cell = row * map.columns; cell < (row + 1) * map.columns; ++cell) {
      map.cells[cell] = cycle_information(site, model, map.centre_m(cell));
    }
    progress(++rows_done / rows);
  });
  return map;
}

BoundFigures summarise_bounds(std::vector<double> bounds_m) {
  if (bounds_m.empty()) return {};
  std::sort(bounds_m.begin(), bounds_m.end());
  return {std::accumulate(bounds_m.begin(), bounds_m.end(), 0.0) / static_cast<double>(bounds_m.size()),
          bounds_m.front(), quantile(bounds_m, 0.5), quantile(bounds_m, 0.8), bounds_m.back()};
}

std::vector<double> map_bounds_m(const BoundMap& map, const Polygon& inside_m) {
  std::vector<double> bounds_m;
  for (size_t cell = 0; cell < map.cells.size(); ++cell) {
    if (map.outdoors[cell]) continue;
    if (inside_m.empty() || signed_distance_m(inside_m, map.centre_m(cell)) <= 0) {
      bounds_m.push_back(bound_m(map.cells[cell]));
    }
  }
  return bounds_m;
}

// Equation 24 of the Fusion Filter paper, on the state (x, y, vx, vy).
std::vector<TimedBound> posterior_bound(const Site& site, const ModelByFloor& model,
                                        std::span<const TimedPoint> path, const MotionPrior& motion) {
  if (path.empty()) return {};
  const double dt_s = site.network.slot_ms / 1000;
  Eigen::Matrix4d transition = Eigen::Matrix4d::Identity();
  Eigen::Matrix4d noise = Eigen::Matrix4d::Zero();
  Eigen::Matrix4d bound = Eigen::Matrix4d::Zero();
  for (const int axis : {0, 1}) {
    transition(axis, axis + 2) = dt_s;
    noise(axis, axis) = dt_s * dt_s * dt_s / 3;
    noise(axis, axis + 2) = noise(axis + 2, axis) = dt_s * dt_s / 2;
    noise(axis + 2, axis + 2) = dt_s;
    bound(axis, axis) = motion.start_position_var_m2;
    bound(axis + 2, axis + 2) = motion.start_velocity_var_m2_s2;
  }
  noise *= motion.process_noise_m2_s3;

  const std::span<const int> channels = channels_of(site);
  const int64_t cycle_slots = planned_slots(site) + site.network.idle_slots;
  std::vector<TimedBound> bounds;
  for (int64_t slot = 0;; ++slot) {
    const double t_s = path.front().t_s + static_cast<double>(slot) * dt_s;
    if (t_s > path.back().t_s) return bounds;
    if (const int tx = site.node_index(static_cast<int>(slot % cycle_slots) + 1); tx >= 0) {
      Information heard;
      add_transmission(heard, site, model(floor_on(path, t_s)), tx,
                       channels[slot / cycle_slots % channels.size()], position_on(path, t_s), 1);
      Eigen::Matrix4d information = bound.inverse();
      information.topLeftCorner<2, 2>() += Eigen::Matrix2d{{heard.xx, heard.xy}, {heard.xy, heard.yy}};
      bound = information.inverse();
      bounds.push_back({t_s, std::sqrt(bound(0, 0) + bound(1, 1))});
    }
    bound = transition * bound * transition.transpose() + noise;
  }
}

}  // namespace rftrack
