#pragma once

#include <memory>
#include <vector>

#include "papers/filters/motion.h"
#include "papers/imaging/observation.h"
#include "papers/models/exponential_model.h"

namespace rftrack::reference {

/// Algorithm 1 of the Fusion Filter paper with the values of its Table 2, written as printed: dense matrices
/// of doubles, every direction a link of its own, and no shortcut. It shares no arithmetic with the product.
class DenseFusionFilter {
 public:
  /// Only the parameters of `links` are read. Channels past the first `distinct_channels` repeat those.
  DenseFusionFilter(const Site& site, const ExponentialModel& links, int distinct_channels,
                    const papers::MotionState& start);
  ~DenseFusionFilter();

  void step(const papers::Observation& observation);

  papers::MotionState state() const;

  /// The filtered image, row by row from low y.
  std::vector<double> image() const;

  /// Π z of equation 11, for transmissions on one channel.
  std::vector<double> batch_image(const std::vector<papers::Observation>& cycle) const;

  /// Equations 4 and 6.
  LinkResponse response(Link link, Point person_m) const;

 private:
  struct Matrices;
  std::unique_ptr<Matrices> matrices_;
};

}  // namespace rftrack::reference
