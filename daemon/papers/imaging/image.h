#pragma once

#include <optional>
#include <vector>

#include "papers/imaging/fix.h"
#include "papers/imaging/observation.h"
#include "papers/imaging/projection.h"
#include "papers/imaging/vector_loops.h"

namespace rftrack::papers {

/// A tomographic image, and the ways to find a person in it. They find nobody unless some pixel is above
/// zero.
class Image {
 public:
  Image(const Site& site, const LinkModel& model, const ImageParameters& parameters, LinkWeighting weighting,
        std::string_view section);

  const Pixels& grid() const { return projection_.grid(); }
  std::span<const float> pixels() const { return std::span(pixels_).first(grid().cells()); }

  /// The centre of the brightest pixel, with the given variance on each axis.
  std::optional<Fix> brightest(double variance_m2);

  /// Mean and covariance of the pixels that reach `threshold` times the brightest, weighted by intensity.
  /// The covariance includes the width of a pixel, so that it is never singular.
  std::optional<Fix> centroid(double threshold);

  void draw(HeatMap& heat_map) const { grid().draw(pixels_, 0, heat_map); }

 protected:
  /// The terms of Π z for one transmission.
  std::span<const loops::WeightedRow> terms_of(const Observation& observation);

  Projection projection_;
  FloatRow pixels_;
  float highest_ = 0;

 private:
  std::span<const int> pixels_above(double threshold);

  int nodes_;
  std::array<loops::WeightedRow, kMaxNodes> terms_{};
  std::vector<int> found_;
};

/// The image of one whole cycle of transmissions.
class CycleImage : public Image {
 public:
  using Image::Image;

  void add(const Observation& observation);

  /// Shows what has been added, and starts on the next cycle.
  void finish();

  void reset();

 private:
  FloatRow sum_ = FloatRow(pixels_.size());
};

/// An image that a Kalman filter updates after every transmission (Fusion Filter paper, 5.2.1).
class FilteredImage : public Image {
 public:
  FilteredImage(const Site& site, const LinkModel& model, const ImageParameters& parameters,
                const ImageFilterParameters& filter, std::string_view section);

  void step(const Observation& observation);

  /// Whether it has seen enough to be started from.
  bool settled() const;

  void reset();

 private:
  ImageFilterParameters filter_;
  FloatRow rates_;
  Covariance covariance_;  ///< Of a pixel's level (x) and rate (y); the same for all pixels.
  int nodes_;
  int steps_ = 0;
  double t_s_ = 0;
};

}  // namespace rftrack::papers
