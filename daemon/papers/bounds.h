#pragma once

#include <functional>
#include <span>
#include <vector>

#include "base/progress.h"
#include "estimate/link_model.h"
#include "site/person.h"
#include "site/site.h"

namespace rftrack {

// Cramér-Rao bounds on the position error; docs/planning.md has the equations.

/// Fisher information about a position, in 1/m².
struct Information {
  double xx = 0;
  double xy = 0;
  double yy = 0;

  /// Adds `weight` times the outer product of `gradient`.
  void add(Point gradient, double weight) {
    xx += weight * gradient.x * gradient.x;
    xy += weight * gradient.x * gradient.y;
    yy += weight * gradient.y * gradient.y;
  }
};

/// The least RMS position error, with a prior of 1 m² on each axis. It is at most √2 m.
double bound_m(const Information& information);

/// Adds what one measurement tells through its mean and, where that varies with position, its variance.
void add_link_information(Information& sum, const LinkModel& model, Link link, Point person_m,
                          double weight = 1);

/// One measurement of each direction of each link, averaged over the site's channels (if it names none,
/// on channel 11).
Information cycle_information(const Site& site, const LinkModel& model, Point person_m);

/// The information of one cycle at the centres of square cells.
struct BoundMap {
  Point origin_m;  ///< Centre of the first cell.
  double cell_m = 0;
  int columns = 0;
  int rows = 0;
  std::vector<Information> cells;  ///< Row by row from low y.
  std::vector<bool> outdoors;      ///< By cell: those that count toward no figure.

  Point centre_m(size_t cell) const {
    const size_t row = cell / columns;
    return origin_m + cell_m * Point{static_cast<double>(cell % columns), static_cast<double>(row)};
  }
};

/// 0.1 m, or as much more as keeps a large site's map quick.
double usual_cell_m(const Site& site);

/// Covers `box_m`, or else the nodes' box. Runs on all cores. Throws Error if there would be over a million
/// cells.
BoundMap bound_map(const Site& site, const LinkModel& model, double cell_m,
                   const Progress& progress = ignore_progress, std::optional<Box> box_m = {});

struct BoundFigures {
  double mean_m = 0;
  double min_m = 0;
  double median_m = 0;
  double p80_m = 0;
  double max_m = 0;
};

/// All zero if there are no bounds.
BoundFigures summarise_bounds(std::vector<double> bounds_m);

/// Of the whole map, or of the cells inside a polygon.
std::vector<double> map_bounds_m(const BoundMap& map, const Polygon& inside_m = {});

/// The constant-velocity motion that the posterior bound assumes.
struct MotionPrior {
  double process_noise_m2_s3 = 0.1;
  double start_position_var_m2 = 1;
  double start_velocity_var_m2_s2 = 1;
};

struct TimedBound {
  double t_s = 0;
  double bound_m = 0;
};

/// Gives the model for a person on that floor.
using ModelByFloor = std::function<const LinkModel&(int floor)>;

/// One model for all floors. It must outlive the result.
inline ModelByFloor everywhere(const LinkModel& model) {
  return [&model](int /*floor*/) -> const LinkModel& { return model; };
}

/// The posterior bound after each transmission while someone follows `path`, in straight lines between
/// its points. Nodes send in turn and hop as the site says, from the path's first time.
std::vector<TimedBound> posterior_bound(const Site& site, const ModelByFloor& model,
                                        std::span<const TimedPoint> path, const MotionPrior& motion = {});

}  // namespace rftrack
