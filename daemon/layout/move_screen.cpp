#include "layout/move_screen.h"

#include <cmath>

namespace rftrack {

MoveScreen::MoveScreen(const LevelModel& model, const LevelModel::Fit& fit, std::vector<int> place_of,
                       int place_count, double inflation)
    : model_(&model),
      nodes_(model.node_count()),
      noise_var_db2_(inflation * fit.noise_var_db2),
      place_of_(std::move(place_of)),
      heard_(nodes_),
      expected_db_(place_count * nodes_) {
  for (const auto& [a, b, level_dbm] : model.links()) {
    heard_[a].push_back({b, level_dbm - fit.constant_dbm - fit.gains_db[b]});
    heard_[b].push_back({a, level_dbm - fit.constant_dbm - fit.gains_db[a]});
  }
  for (int place = 0; place < place_count; ++place) {
    for (int node = 0; node < nodes_; ++node) {
      expected_db_[place * nodes_ + node] =
          path_level_db(fit.slopes_db, model.places().path(place, place_of_[node]));
    }
  }
}

double MoveScreen::log_likelihood(int node, int place, int partner) const {
  double sum_db = 0;
  double squares_db2 = 0;
  for (const auto& [other, level_db] : heard_[node]) {
    const double left_db =
        level_db - expected_db_[(other == partner ? place_of_[node] : place) * nodes_ + other];
    sum_db += left_db;
    squares_db2 += left_db * left_db;
  }
  const double weight = static_cast<double>(heard_[node].size()) + model_->gain_shrinkage(node);
  return (sum_db * sum_db / weight - squares_db2) / (2 * noise_var_db2_);
}

double MoveScreen::inflation() const {
  double sum = 0;
  int count = 0;
  for (int node = 0; node < nodes_; ++node) {
    const auto links = static_cast<double>(heard_[node].size());
    const double* here_db = &expected_db_[place_of_[node] * nodes_];
    for (int place = 0; place < nodes_; ++place) {
      double changes_db = 0, residuals_db = 0, squares_db2 = 0, products_db2 = 0;
      for (const auto& [other, level_db] : heard_[node]) {
        const double change_db =
            place == place_of_[other] ? 0 : expected_db_[place * nodes_ + other] - here_db[other];
        const double residual_db = level_db - here_db[other];
        changes_db += change_db;
        residuals_db += residual_db;
        squares_db2 += change_db * change_db;
        products_db2 += change_db * residual_db;
      }
      const double spread_db2 = squares_db2 - changes_db * changes_db / links;
      if (spread_db2 < 1e-6) continue;
      sum += std::pow(products_db2 - changes_db * residuals_db / links, 2) / (spread_db2 * noise_var_db2_);
      ++count;
    }
  }
  return count > 0 ? sum / count : 1;
}

}  // namespace rftrack
