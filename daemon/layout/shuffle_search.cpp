#include "layout/shuffle_search.h"

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace rftrack {
namespace {

// It is a quadratic assignment problem, solved by simulated annealing. Temperatures are for each node.
constexpr int kRunsTimesNodes = 320;  ///< A small network is quick to search, and has more false optima.
constexpr int kSweeps = 60;
constexpr double kFirstTemperature = 0.3;
constexpr double kLastTemperature = 0.02;

/// Takes out a term for each node, as gains would be, and scales the rest to a spread of 1.
Eigen::MatrixXf standardised(Eigen::MatrixXf links) {
  const auto nodes = static_cast<float>(links.rows());
  const Eigen::VectorXf sums = links.rowwise().sum();
  const float common = sums.sum() / (nodes - 1);
  for (int a = 0; a < links.rows(); ++a) {
    for (int b = 0; b < links.rows(); ++b)
      links(a, b) = a == b ? 0 : links(a, b) - (sums(a) + sums(b) - common) / (nodes - 2);
  }
  return links * (nodes / std::max(links.norm(), 1e-3F));
}

/// Raises the sum over links of heard times expected. `expected` is by place.
std::vector<int> anneal(const Eigen::MatrixXf& heard, Eigen::MatrixXf expected, std::mt19937& random) {
  const auto nodes = static_cast<int>(heard.rows());
  std::vector<int> place_of(nodes);
  std::iota(place_of.begin(), place_of.end(), 0);
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    const double temperature =
        nodes * kFirstTemperature * std::pow(kLastTemperature / kFirstTemperature, sweep / (kSweeps - 1.0));
    for (int a = 0; a < nodes; ++a) {
      for (int b = 0; b < a; ++b) {
        // The last term puts back the link between the two, which a swap leaves as it is.
        const double rise = (heard.col(a) - heard.col(b)).dot(expected.col(b) - expected.col(a)) +
                            2 * heard(a, b) * expected(a, b);
        const double draw = (static_cast<double>(random()) + 0.5) * 0x1p-32;
        if (sweep == 0 ? draw < 0.5 : rise < temperature * std::log(draw)) continue;
        std::swap(place_of[a], place_of[b]);
        expected.col(a).swap(expected.col(b));
        expected.row(a).swap(expected.row(b));
      }
    }
  }
  return place_of;
}

}  // namespace

std::vector<std::vector<int>> likely_shuffles(const LevelModel& model) {
  const int nodes = model.node_count();
  // A link that was not heard counts as the weakest that was.
  const double weakest_dbm = std::ranges::min(model.links(), {}, &HeardLink::level_dbm).level_dbm;
  Eigen::MatrixXf heard = Eigen::MatrixXf::Zero(nodes, nodes);
  for (const HeardLink& link : model.links())
    heard(link.a, link.b) = heard(link.b, link.a) = static_cast<float>(link.level_dbm - weakest_dbm);
  Eigen::MatrixXf expected = Eigen::MatrixXf::Zero(nodes, nodes);
  for (int a = 0; a < nodes; ++a) {
    for (int b = 0; b < a; ++b) {
      expected(a, b) = expected(b, a) =
          static_cast<float>(path_level_db(LevelModel::kUsualSlopesDb, model.places().path(a, b)));
    }
  }
  heard = standardised(heard);
  expected = standardised(expected);

  std::mt19937 random;
  std::vector<std::vector<int>> shuffles(kRunsTimesNodes / nodes);
  for (std::vector<int>& shuffle : shuffles) shuffle = anneal(heard, expected, random);
  return shuffles;
}

}  // namespace rftrack
