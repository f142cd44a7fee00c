#pragma once

#include <memory>
#include <vector>

#include "papers/models/exponential_model.h"
#include "papers/training/labelled_walk.h"

namespace rftrack::papers {

/// The EM paper's learning. Each iteration tracks the person with the `selection` filter, smooths the track,
/// and solves for every link's level, gain and noise in closed form. Of a walk's estimated positions it uses
/// only the times at which there is one; true positions take the place of the smoothed track.
///
/// The paper fixes the decay length. Here the links share the most likely of a few, since a track that is
/// somewhat off blurs every shadow, and narrow ones fitted to it would learn its errors.
class ExponentialEm {
 public:
  /// Starts from `site.filter_parameters.guess`. The site and the walks' columns must outlive it.
  ExponentialEm(const Site& site, std::vector<LabelledWalk> walks);

  void iterate();

  std::shared_ptr<const ExponentialModel> model() const { return model_; }

  /// The estimate of mu. Each walk has its own, since they may be from different days.
  const LinkTable<float>& levels_dbm(size_t walk) const { return walks_[walk].levels_dbm; }

  /// Where the filter put the person in the last iteration, with the model from before it, walk after walk.
  const std::vector<TimedPoint>& filtered_track() const { return filtered_track_; }

 private:
  const Site& site_;
  std::vector<LabelledWalk> walks_;
  std::shared_ptr<const ExponentialModel> model_;
  std::vector<TimedPoint> filtered_track_;
};

}  // namespace rftrack::papers
