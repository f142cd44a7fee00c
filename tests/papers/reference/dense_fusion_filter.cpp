#include "papers/reference/dense_fusion_filter.h"

#include <Eigen/Cholesky>

namespace rftrack::reference {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr double kRegularisation = 500;
constexpr double kPixelM = 0.25;
constexpr double kCorrelationM = 2;
constexpr double kImageProcessNoise = 0.1;
constexpr double kImageNoise = 0.03;
constexpr double kThreshold = 0.75;
constexpr double kProcessNoise = 0.1;

MatrixXd solve(const MatrixXd& positive_definite, const MatrixXd& right) {
  return positive_definite.llt().solve(right);
}

/// F of equations 3 and 34, for one or two axes.
MatrixXd transition(int axes, double tau) {
  MatrixXd matrix = MatrixXd::Identity(2 * axes, 2 * axes);
  for (int axis = 0; axis < axes; ++axis) matrix(2 * axis, 2 * axis + 1) = tau;
  return matrix;
}

/// Q of the same.
MatrixXd process_noise(int axes, double tau, double density) {
  MatrixXd matrix = MatrixXd::Zero(2 * axes, 2 * axes);
  for (int first = 0; first < 2 * axes; first += 2) {
    matrix(first, first) = density * tau * tau * tau / 3;
    matrix(first, first + 1) = matrix(first + 1, first) = density * tau * tau / 2;
    matrix(first + 1, first + 1) = density * tau;
  }
  return matrix;
}

MatrixXd pixel_centres(Box site_m) {
  const int columns = static_cast<int>(std::ceil((site_m.high.x - site_m.low.x) / kPixelM));
  const int rows = static_cast<int>(std::ceil((site_m.high.y - site_m.low.y) / kPixelM));
  MatrixXd centres(2, columns * rows);
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      centres(0, row * columns + column) =
          (site_m.low.x + site_m.high.x + kPixelM * (2 * column + 1 - columns)) / 2;
      centres(1, row * columns + column) =
          (site_m.low.y + site_m.high.y + kPixelM * (2 * row + 1 - rows)) / 2;
    }
  }
  return centres;
}

}  // namespace

struct DenseFusionFilter::Matrices {
  std::vector<Node> nodes;
  ExponentialModel links;
  MatrixXd pixels;                    ///< p, 2 x N.
  std::vector<MatrixXd> projections;  ///< Π by channel, N x S²; a node's link to itself is all zeros.
  MatrixXd image;                     ///< m, 2 x N.
  MatrixXd image_covariance;          ///< C.
  VectorXd state;                     ///< x.
  MatrixXd covariance;                ///< P.
  double t_s = 0;

  int count() const { return static_cast<int>(nodes.size()); }
  Point pixel(Eigen::Index index) const { return {pixels(0, index), pixels(1, index)}; }

  /// Equation 5.
  double excess_path(Link link, Point person) const {
    const Point tx = nodes[link.tx].position_m;
    const Point rx = nodes[link.rx].position_m;
    return norm(tx - person) + norm(rx - person) - norm(tx - rx);
  }

  /// Equations 11, 13 and 14.
  MatrixXd projection(int channel) const {
    const Eigen::Index size = pixels.cols();
    MatrixXd prior(size, size);
    for (Eigen::Index m = 0; m < size; ++m) {
      for (Eigen::Index n = 0; n < size; ++n)
        prior(m, n) = std::exp(-norm(pixel(m) - pixel(n)) / kCorrelationM);
    }
    MatrixXd weights = MatrixXd::Zero(count() * count(), size);
    MatrixXd noise_inverse = MatrixXd::Zero(weights.rows(), weights.rows());
    for (int row = 0; row < weights.rows(); ++row) {
      const Link link{row / count(), row % count(), channel};
      if (link.tx == link.rx) continue;
      const ExponentialLink& theta = links.parameters(link);
      const double length = norm(nodes[link.tx].position_m - nodes[link.rx].position_m);
      noise_inverse(row, row) = 1.0 / theta.noise_var_db2;
      for (Eigen::Index n = 0; n < size; ++n) {
        const double power = excess_path(link, pixel(n)) / theta.decay_m;
        // Subnormal numbers would slow the reference down, and flatter the product.
        if (power < 100)
          weights(row, n) = std::copysign(1.0, theta.gain_db) / std::sqrt(length) * std::exp(-power);
      }
    }
    const MatrixXd transposed = weights.transpose();
    const MatrixXd weighted = transposed * noise_inverse;
    const MatrixXd normal = weighted * weights;
    return solve(normal + kRegularisation * solve(prior, MatrixXd::Identity(size, size)), weighted);
  }

  /// Π_i z of equation 30. A link that was not heard adds nothing.
  VectorXd contribution(const papers::Observation& observation) const {
    VectorXd measured = VectorXd::Zero(count());
    for (int rx = 0; rx < count(); ++rx) {
      if (observation.has(rx)) measured(rx) = observation.change_db[rx];
    }
    const MatrixXd& all = projections[(observation.channel - kFirstChannel) % projections.size()];
    return all.middleCols(observation.tx * count(), count()) * measured;
  }

  /// Equations 35 and 36.
  void filter_image(const papers::Observation& observation, double tau) {
    const MatrixXd f = transition(1, tau);
    image = f * image;
    image_covariance = f * image_covariance * f.transpose() + process_noise(1, tau, kImageProcessNoise);
    const double s = image_covariance(0, 0) + kImageNoise;
    const MatrixXd k = image_covariance.col(0) / s;
    const MatrixXd residual = contribution(observation).transpose() - image.row(0);
    image += k * residual;
    image_covariance -= s * k * k.transpose();
  }
};

DenseFusionFilter::DenseFusionFilter(const Site& site, const ExponentialModel& links, int distinct_channels,
                                     const papers::MotionState& start)
    : matrices_(std::make_unique<Matrices>(Matrices{site.nodes, links, pixel_centres(site.bounds_m())})) {
  Matrices& m = *matrices_;
  for (int channel = 0; channel < distinct_channels; ++channel) {
    m.projections.push_back(m.projection(kFirstChannel + channel));
  }
  m.image = MatrixXd::Zero(2, m.pixels.cols());
  m.image_covariance = MatrixXd::Identity(2, 2);
  m.state.resize(4);
  m.covariance.resize(4, 4);
  for (int row = 0; row < 4; ++row) {
    m.state(row) = start.mean[row];
    for (int column = 0; column < 4; ++column) m.covariance(row, column) = start.covariance[row][column];
  }
  m.t_s = start.t_s;
}

DenseFusionFilter::~DenseFusionFilter() = default;

LinkResponse DenseFusionFilter::response(Link link, Point person_m) const {
  const ExponentialLink& theta = matrices_->links.parameters(link);
  const double h = theta.gain_db * std::exp(-matrices_->excess_path(link, person_m) / theta.decay_m);
  const Point to_tx = matrices_->nodes[link.tx].position_m - person_m;
  const Point to_rx = matrices_->nodes[link.rx].position_m - person_m;
  return {h, theta.noise_var_db2, h / theta.decay_m * (1 / norm(to_tx) * to_tx + 1 / norm(to_rx) * to_rx)};
}

void DenseFusionFilter::step(const papers::Observation& observation) {
  Matrices& m = *matrices_;
  const double tau = observation.t_s - m.t_s;
  m.t_s = observation.t_s;
  m.filter_image(observation, tau);
  const MatrixXd f = transition(2, tau);
  m.state = f * m.state;
  m.covariance = f * m.covariance * f.transpose() + process_noise(2, tau, kProcessNoise);

  // Equation 40. A measurement that is missing keeps a row of zeros, which has no effect.
  const int fix_row = m.count();
  MatrixXd noise = MatrixXd::Identity(fix_row + 2, fix_row + 2);
  MatrixXd jacobian = MatrixXd::Zero(fix_row + 2, 4);
  VectorXd residual = VectorXd::Zero(fix_row + 2);
  for (int rx = 0; rx < m.count(); ++rx) {
    if (!observation.has(rx)) continue;
    const LinkResponse expected = response(observation.link(rx), {m.state(0), m.state(2)});
    noise(rx, rx) = expected.var_db2;
    jacobian(rx, 0) = expected.gradient_db_per_m.x;
    jacobian(rx, 2) = expected.gradient_db_per_m.y;
    residual(rx) = observation.change_db[rx] - expected.mean_db;
  }
  VectorXd weights = m.image.row(0).transpose();
  if (const double highest = weights.maxCoeff(); highest > 0) {
    // Equations 37 to 39, and the width of a pixel.
    weights = (weights.array() >= kThreshold * highest).select(weights, 0);
    weights /= weights.sum();
    const VectorXd fix = m.pixels * weights;
    const MatrixXd offsets = m.pixels.colwise() - fix;
    const MatrixXd weighted = offsets * weights.asDiagonal();
    const MatrixXd spread = weighted * offsets.transpose();
    noise.bottomRightCorner(2, 2) = spread + kPixelM * kPixelM / 12 * MatrixXd::Identity(2, 2);
    jacobian(fix_row, 0) = jacobian(fix_row + 1, 2) = 1;
    residual(fix_row) = fix(0) - m.state(0);
    residual(fix_row + 1) = fix(1) - m.state(2);
  }

  // Lines 12 to 15.
  const MatrixXd s = jacobian * m.covariance * jacobian.transpose() + noise;
  const MatrixXd k = solve(s, jacobian * m.covariance).transpose();
  m.state += k * residual;
  m.covariance -= k * s * k.transpose();
}

papers::MotionState DenseFusionFilter::state() const {
  papers::MotionState state{.t_s = matrices_->t_s};
  for (int row = 0; row < 4; ++row) {
    state.mean[row] = matrices_->state(row);
    for (int column = 0; column < 4; ++column)
      state.covariance[row][column] = matrices_->covariance(row, column);
  }
  return state;
}

std::vector<double> DenseFusionFilter::image() const {
  const VectorXd levels = matrices_->image.row(0).transpose();
  return {levels.begin(), levels.end()};
}

std::vector<double> DenseFusionFilter::batch_image(const std::vector<papers::Observation>& cycle) const {
  VectorXd sum = VectorXd::Zero(matrices_->pixels.cols());
  for (const papers::Observation& observation : cycle) sum += matrices_->contribution(observation);
  return {sum.begin(), sum.end()};
}

}  // namespace rftrack::reference
