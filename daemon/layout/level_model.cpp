#include "layout/level_model.h"

#include <Eigen/Core>
#include <Eigen/LU>

#include <cmath>

namespace rftrack {
namespace {

// The priors are conjugate: normal for gains and slopes, in proportion to the noise, and inverse gamma for
// it.
constexpr double kUsualNoiseVarDb2 = 16;
constexpr double kNoisePriorLinks = 2;  ///< The usual noise counts for this many links.
constexpr double kGainShrinkage = 2;
/// A node that is this much weaker or stronger than the rest may be in a cupboard, or have another antenna.
/// Its gain is left nearly free, or else it would seem to have moved.
constexpr double kOddGainDb = 6;
constexpr std::array<double, 3> kSlopeSpreadsDb{0.7, 2, 5};

}  // namespace

LevelModel::LevelModel(const NodePlaces& places, std::vector<HeardLink> links)
    : places_(&places), links_(std::move(links)) {
  const int constant = node_count();
  Eigen::MatrixXd precision = kGainShrinkage * Eigen::MatrixXd::Identity(constant + 1, constant + 1);
  precision(constant, constant) = 0;
  Eigen::VectorXd sums = Eigen::VectorXd::Zero(constant + 1);
  double squares = kNoisePriorLinks * kUsualNoiseVarDb2;
  for (const HeardLink& link : links_) {
    for (const int row : {link.a, link.b, constant}) {
      for (const int column : {link.a, link.b, constant}) precision(row, column) += 1;
      sums(row) += link.level_dbm;
    }
    squares += link.level_dbm * link.level_dbm;
  }
  Eigen::MatrixXd covariance = precision.inverse();
  const Eigen::VectorXd gains_db = covariance.lazyProduct(sums);
  for (int node = 0; node < constant; ++node) {
    gain_shrinkages_.push_back(kGainShrinkage / (1 + std::pow(gains_db(node) / kOddGainDb, 4)));
    precision(node, node) += gain_shrinkages_.back() - kGainShrinkage;
  }
  covariance = precision.inverse();
  gain_covariance_.assign(covariance.data(), covariance.data() + covariance.size());
  placeless_squares_db2_ = squares - sums.dot(covariance.lazyProduct(sums));
}

LevelModel::Fit LevelModel::fit(std::span<const int> place_of) const {
  // Each link gives a row: its three terms, and what the usual slopes leave of its level.
  using Rows = Eigen::Matrix<double, Eigen::Dynamic, 4, Eigen::RowMajor>;
  const int constant = node_count();
  Eigen::Matrix4d products = Eigen::Matrix4d::Zero();
  Rows sums = Rows::Zero(constant + 1, 4);
  for (const HeardLink& link : links_) {
    const PathTerms path = places_->path(place_of[link.a], place_of[link.b]);
    const Eigen::RowVector4d row(path[0], path[1], path[2],
                                 link.level_dbm - path_level_db(kUsualSlopesDb, path));
    products.noalias() += row.transpose() * row;
    for (const int unknown : {link.a, link.b, constant}) sums.row(unknown) += row;
  }
  const Eigen::Map<const Eigen::MatrixXd> covariance(gain_covariance_.data(), constant + 1, constant + 1);
  const Rows explained = covariance.lazyProduct(sums);
  products -= sums.transpose().lazyProduct(explained);

  Eigen::Matrix3d precision = products.topLeftCorner<3, 3>();
  double prior_determinant = 1;
  for (int term = 0; term < 3; ++term) {
    const double prior = kUsualNoiseVarDb2 / (kSlopeSpreadsDb[term] * kSlopeSpreadsDb[term]);
    precision(term, term) += prior;
    prior_determinant *= prior;
  }
  const Eigen::Vector3d pull = products.topRightCorner<3, 1>();
  const Eigen::Vector3d change = precision.inverse() * pull;
  const double squares = kNoisePriorLinks * kUsualNoiseVarDb2 + products(3, 3) - change.dot(pull);
  const double freedom = kNoisePriorLinks + static_cast<double>(links_.size()) - 1;

  Fit fit{.evidence = freedom / 2 * std::log(placeless_squares_db2_ / squares) -
                      std::log(precision.determinant() / prior_determinant) / 2,
          .noise_var_db2 = squares / freedom};
  for (int term = 0; term < 3; ++term) fit.slopes_db[term] = kUsualSlopesDb[term] + change(term);
  const Eigen::RowVector4d weights(-change(0), -change(1), -change(2), 1);
  fit.gains_db.resize(constant);
  for (int node = 0; node < constant; ++node) fit.gains_db[node] = explained.row(node).dot(weights);
  fit.constant_dbm = explained.row(constant).dot(weights);
  return fit;
}

}  // namespace rftrack
