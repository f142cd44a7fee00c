#include <cmath>
#include <random>

#include "papers/training/gaussian_process.h"
#include "papers/training/minimise.h"
#include "papers/training/sample_bins.h"
#include "papers/training/smoother.h"
#include "support/catch.h"

namespace rftrack::papers {
namespace {

using Vector = std::vector<double>;

/// The inverse of a positive definite matrix by Gauss-Jordan elimination, to check the banded code against.
struct DenseInverse {
  std::vector<Vector> rows;
  double log_determinant = 0;

  explicit DenseInverse(std::vector<Vector> matrix) : rows(std::move(matrix)) {
    for (size_t pivot = 0; pivot < rows.size(); ++pivot) {
      const double scale = std::exchange(rows[pivot][pivot], 1);
      log_determinant += std::log(scale);
      for (double& entry : rows[pivot]) entry /= scale;
      for (size_t row = 0; row < rows.size(); ++row) {
        if (row == pivot) continue;
        const double factor = std::exchange(rows[row][pivot], 0);
        for (size_t column = 0; column < rows.size(); ++column)
          rows[row][column] -= factor * rows[pivot][column];
      }
    }
  }

  double between(const Vector& left, const Vector& right) const {
    double sum = 0;
    for (size_t row = 0; row < rows.size(); ++row) {
      for (size_t column = 0; column < rows.size(); ++column)
        sum += left[row] * rows[row][column] * right[column];
    }
    return sum;
  }
};

}  // namespace

TEST_CASE("the banded Gaussian process agrees with the dense equations", "[gaussian process]") {
  const double excess_length_m = GENERATE(0.0, 0.2);
  const GpPrior prior{0.3, excess_length_m, 50, -2, 17};
  const GpScales scales{2, excess_length_m > 0 ? 1.5 : 0};
  const LinkGeometry link{{0, 0}, {1, 1}, 0.3};
  std::mt19937 random(2);
  std::uniform_real_distribution<double> unit;
  const auto anywhere = [&] { return link.input_at({unit(random), 8 * unit(random)}); };
  std::vector<GpInput> inputs;
  Vector values, noise_vars, shapes;
  for (int index = 0; index < 60; ++index) {
    inputs.push_back(anywhere());
    values.push_back(6 * unit(random) - 4);
    noise_vars.push_back(0.3 + unit(random));
    shapes.push_back(inputs.back().shape);
  }
  const auto covariances = [&](const GpInput& place) {
    Vector row;
    for (const GpInput& input : inputs) {
      row.push_back(2 * std::exp(-0.5 * std::pow(distance(place.position_m, input.position_m) / 0.3, 2)) +
                    scales.excess_path *
                        std::exp(-0.5 * std::pow((place.excess_path_m - input.excess_path_m) / 0.2, 2)));
    }
    return row;
  };
  std::vector<Vector> matrix;
  for (size_t index = 0; index < inputs.size(); ++index)
    matrix.emplace_back(covariances(inputs[index]))[index] += noise_vars[index];
  const DenseInverse dense(matrix);

  GaussianProcess process(inputs, prior);
  const GaussianProcess::Misfit misfit = process.condition(values, noise_vars, scales);
  Vector residuals = values;
  for (size_t index = 0; index < inputs.size(); ++index)
    residuals[index] -= process.level() + process.gain() * shapes[index];

  // At the most probable level and gain, equations 11b and 15a cancel.
  CHECK(dense.between(Vector(inputs.size(), 1), residuals) == Approx(process.level() / 50).margin(1e-3));
  CHECK(dense.between(shapes, residuals) == Approx((process.gain() + 2) / 17).margin(1e-3));
  CHECK(misfit.log_determinant == Approx(dense.log_determinant).margin(1e-3));
  CHECK(misfit.squares == Approx(dense.between(residuals, residuals) + std::pow(process.level(), 2) / 50 +
                                 std::pow(process.gain() + 2, 2) / 17)
                              .margin(1e-2));

  std::vector<GpInput> places = inputs;
  auto predictions = process.fitted();
  for (int index = 0; index < 20; ++index) places.push_back(anywhere());
  for (const auto& prediction : process.predict(std::span(places).last(20), true))
    predictions.push_back(prediction);
  for (size_t index = 0; index < places.size(); ++index) {
    const Vector near = covariances(places[index]);
    const double mean =
        process.level() + process.gain() * places[index].shape + dense.between(near, residuals);
    REQUIRE(predictions[index].mean == Approx(mean).margin(0.01));
    REQUIRE(predictions[index].var ==
            Approx(2 + scales.excess_path - dense.between(near, near)).margin(0.01));
  }
}

TEST_CASE("someone standing counts for little, and long walks fit in the bins allowed",
          "[gaussian process]") {
  const LinkGeometry link{{0, 0}, {4, 0}, 0.04};
  std::vector<LinkSample> standing;
  std::vector<LinkSample> walking;
  for (int step = 0; step <= 100; ++step) {
    standing.push_back({0.1 * step, {2, 0}, step % 2 == 0 ? -4.0 : -6.0});
    walking.push_back({0.1 * step, {0.2 * step, 1}, 1});
  }
  const SampleBins still = merge_samples(standing, link, 0.125, 500);
  REQUIRE(still.inputs.size() == 1);
  CHECK(still.weights[0] == Approx(3));  // One for arriving, and one for every 5 s.
  CHECK(still.means_db[0] == Approx(-14.0 / 3));
  CHECK(still.squares_db2[0] == Approx(8.0 / 3));
  CHECK(still.inputs[0].shape == Approx(1));

  CHECK(merge_samples(walking, link, 0.125, 500).weights == Vector(101, 1));
  CHECK(merge_samples(walking, link, 0.125, 30).inputs.size() <= 30);
}

TEST_CASE("the smoother turns a filter's beliefs into the best straight line", "[smoother]") {
  // Without process noise and with a vague start, the answer is the least-squares line through the fixes:
  // x = 0.1 + 1.1 t, with a variance at t = 0 of 0.7 times that of a fix.
  const Vector fixes_m{0, 1.5, 2, 3.5};
  MotionState state = at_rest(0, Point{}, 1e5);
  std::vector<MotionState> states;
  for (const double x_m : fixes_m) {
    predict(state, static_cast<double>(states.size()), 0);
    update(state, Fix{{x_m, 2}, {0.5, 0, 0.5}});
    states.push_back(state);
  }
  smooth(states, 0);
  for (const MotionState& smoothed : states) {
    CHECK(smoothed.position_m().x == Approx(0.1 + 1.1 * smoothed.t_s).margin(1e-3));
    CHECK(smoothed.position_m().y == Approx(2).margin(1e-3));
    CHECK(smoothed.mean[papers::MotionState::kVx] == Approx(1.1).margin(1e-3));
  }
  CHECK(states[0].position_covariance_m2().xx == Approx(0.35).margin(1e-3));
}

TEST_CASE("a search finds the minimum, or the bound that is nearest to it", "[minimise]") {
  const auto bowl = [](std::span<const double> at) {
    return std::cosh(at[0] - 1) + std::pow(at.back() - 1, 2);
  };
  CHECK(minimise(bowl, {{-3, -5, 5}}, 1, 1e-4)[0] == Approx(1).margin(1e-3));
  CHECK(minimise(bowl, {{0, 2, 2}}, 1, 1e-4)[0] == 2);
  const Vector best = minimise(bowl, {{0, -5, 5}, {0, -0.5, 0.5}}, 1, 1e-4);
  CHECK(best[0] == Approx(1).margin(1e-3));
  CHECK(best[1] == Approx(0.5));
}

}  // namespace rftrack::papers
