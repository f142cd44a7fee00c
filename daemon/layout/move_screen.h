#pragma once

#include <vector>

#include "layout/level_model.h"

namespace rftrack {

/// Says quickly how well one node would fit at another place. Only its own gain is fitted anew.
class MoveScreen {
 public:
  /// For moves from `place_of`, whose fit is given, to the first `place_count` places. `inflation` multiplies
  /// the noise's variance. `model` must outlive it.
  MoveScreen(const LevelModel& model, const LevelModel::Fit& fit, std::vector<int> place_of, int place_count,
             double inflation);

  /// `partner`, if there is one, takes the node's present place in exchange.
  double log_likelihood(int node, int place, int partner = -1) const;

  /// The mean square of a standard score: that of each node's residuals along what a move to each other
  /// stated place would change. It is 1 if links err independently, and more where they share unknown walls.
  /// It needs all the places.
  double inflation() const;

 private:
  struct Heard {
    int other;
    double level_db;  ///< Without the constant and the other's gain.
  };

  const LevelModel* model_;
  int nodes_;
  double noise_var_db2_;
  std::vector<int> place_of_;
  std::vector<std::vector<Heard>> heard_;  ///< By node.
  std::vector<double> expected_db_;        ///< From each place to each node.
};

}  // namespace rftrack
