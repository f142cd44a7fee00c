#pragma once

#include <string_view>
#include <vector>

#include "estimate/link_model.h"
#include "papers/imaging/pixels.h"
#include "papers/imaging/vector_loops.h"
#include "papers/models/link_table.h"

namespace rftrack {

/// The Fusion Filter paper divides each link's weights by the root of its length; the later papers do not.
enum class LinkWeighting { kEqual, kByLength };

/// The regularised least-squares map from the changes on one channel to an image:
/// Π = (Aᵀ R⁻¹ A + Σ⁻¹)⁻¹ Aᵀ R⁻¹. A link's row of A is the model's mean at each pixel, scaled to a peak
/// of one; for the exponential model that is the papers' sgn(φ) exp(-Δ/λ). R is the empty-site noise.
class Projection {
 public:
  /// `section` is the filter's name, for messages. Throws Error if the pixels are too many, or if the
  /// model has no change of mean to make an image from.
  Projection(const Site& site, const LinkModel& model, const ImageParameters& parameters,
             LinkWeighting weighting, std::string_view section);

  Projection(const Projection&) = delete;
  Projection& operator=(const Projection&) = delete;

  const Pixels& grid() const { return grid_; }

  /// Floats in an image, with its padding.
  size_t image_floats() const { return whole_blocks(grid_.cells()); }

  /// The image of a change of 1 dB on one link.
  loops::WeightedRow image_of(Link link) const { return images_[link]; }

 private:
  Pixels grid_;
  std::vector<FloatRows> tables_;  ///< One for each set of channels that the model treats alike.
  LinkTable<loops::WeightedRow> images_;
};

}  // namespace rftrack
