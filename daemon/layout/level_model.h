#pragma once

#include <span>
#include <vector>

#include "layout/node_places.h"

namespace rftrack {

struct HeardLink {
  int a = 0;  ///< Index among the nodes that are checked.
  int b = 0;
  double level_dbm = 0;
};

/// level = constant + gain of a + gain of b + slopes · path + noise. docs/planning.md has the method.
class LevelModel {
 public:
  /// Nearly free space, a light wall and a wooden floor. They are the means of the priors.
  static constexpr std::array<double, 3> kUsualSlopesDb{-2.2, -2, -6};

  struct Fit {
    /// Log of the levels' likelihood, with the unknowns integrated out, over that if places did not matter.
    double evidence = 0;
    std::array<double, 3> slopes_db{};
    double constant_dbm = 0;
    std::vector<double> gains_db;
    double noise_var_db2 = 0;
  };

  /// `places` must outlive it, and has one stated place for each node. There must be some links.
  LevelModel(const NodePlaces& places, std::vector<HeardLink> links);

  /// With each node at that index of `places`.
  Fit fit(std::span<const int> place_of) const;

  const NodePlaces& places() const { return *places_; }
  const std::vector<HeardLink>& links() const { return links_; }
  int node_count() const { return places_->stated_count(); }
  /// The noise's variance over the prior's of this node's gain.
  double gain_shrinkage(int node) const { return gain_shrinkages_[node]; }

 private:
  const NodePlaces* places_;
  std::vector<HeardLink> links_;
  std::vector<double> gain_shrinkages_;
  std::vector<double> gain_covariance_;  ///< Of the gains and then the constant, over the noise's variance.
  double placeless_squares_db2_ = 0;     ///< What gains alone leave unexplained.
};

inline double path_level_db(const std::array<double, 3>& slopes_db, const PathTerms& path) {
  return slopes_db[0] * path[0] + slopes_db[1] * path[1] + slopes_db[2] * path[2];
}

}  // namespace rftrack
