// The filters of the Gaussian-process and diffraction papers that score each cycle on a grid of cells.

#include <algorithm>

#include "papers/filters/cycle_filter.h"
#include "papers/filters/methods.h"
#include "papers/imaging/likelihood_map.h"

namespace rftrack::papers {
namespace {

/// Cells this much less likely than the best add nothing to a moment.
constexpr float kNegligibleLog = -20;

/// Mean of a distribution over cells, or else its mode, with the spread about that point.
Fix summarise(const Pixels& grid, std::span<const float> log_weights, bool use_mean) {
  const auto best = std::max_element(log_weights.begin(), log_weights.end());
  const Point mode_m = grid.centre_m(static_cast<int>(best - log_weights.begin()));
  double total = 0;
  Point first;
  Covariance second;
  for (int cell = 0; cell < grid.cells(); ++cell) {
    if (log_weights[cell] - *best < kNegligibleLog) continue;
    const double weight = std::exp(log_weights[cell] - *best);
    const Point offset_m = grid.centre_m(cell) - mode_m;
    const Point moment = weight * offset_m;
    total += weight;
    first = first + moment;
    second = {second.xx + moment.x * offset_m.x, second.xy + moment.x * offset_m.y,
              second.yy + moment.y * offset_m.y};
  }
  const Point shift_m = use_mean ? (1 / total) * first : Point{};
  const double floor_m2 = grid.rounding_var_m2();
  return {mode_m + shift_m,
          {second.xx / total - shift_m.x * shift_m.x + floor_m2, second.xy / total - shift_m.x * shift_m.y,
           second.yy / total - shift_m.y * shift_m.y + floor_m2}};
}

class LikelihoodFilter : public CycleFilter {
 public:
  LikelihoodFilter(const Site& site, const LinkModel& model, double cell_m, std::string_view section)
      : CycleFilter(site), map_(site, model, cell_m, section), log_belief_(map_.grid().cells()) {}

  void draw(HeatMap& heat_map) const final { map_.draw(log_belief_, heat_map); }

 protected:
  /// Takes in one cycle.
  virtual void estimate(double t_s, std::span<const float> log_likelihood) = 0;

  const Pixels& grid() const { return map_.grid(); }
  std::span<float> log_belief() { return log_belief_; }

 private:
  void add(const Observation& observation) final { map_.add(observation); }

  void finish(double t_s) final {
    if (map_.has_evidence()) estimate(t_s, map_.log_likelihood());
    map_.fade(0);
  }

  void forget() final {
    map_.fade(0);
    std::fill(log_belief_.begin(), log_belief_.end(), 0.0F);
  }

  LikelihoodMap map_;
  std::vector<float> log_belief_;
};

/// The most likely cell of each cycle, through a Kalman filter if there is one.
class MleFilter final : public LikelihoodFilter {
 public:
  MleFilter(const Site& site, const LinkModel& model, double cell_m, std::string_view section,
            std::optional<KalmanParameters> kalman)
      : LikelihoodFilter(site, model, cell_m, section), kalman_(kalman) {}

 private:
  void estimate(double t_s, std::span<const float> log_likelihood) override {
    std::copy(log_likelihood.begin(), log_likelihood.end(), log_belief().begin());
    const Fix fix = summarise(grid(), log_likelihood, false);
    if (kalman_) {
      const Fix measured{fix.position_m, {kalman_->fix_var_m2, 0, kalman_->fix_var_m2}};
      follow(state_, t_s, measured, kalman_->process_noise_m2_s3);
    } else {
      state_ = snapshot(t_s, fix);
    }
  }

  std::optional<KalmanParameters> kalman_;
};

/// The Bayes filter over cells, with a Gaussian random walk.
class GridFilter final : public LikelihoodFilter {
 public:
  GridFilter(const Site& site, const LinkModel& model)
      : LikelihoodFilter(site, model, site.filter_parameters.grid.cell_m, "grid"),
        parameters_(site.filter_parameters.grid),
        belief_(grid().cells()),
        spread_(grid().cells()),
        kernel_(std::max(grid().columns, grid().rows)) {}

  void start(const MotionState& state) override {
    state_ = state;
    const Covariance cell_m2{grid().rounding_var_m2(), 0, grid().rounding_var_m2()};
    for (int cell = 0; cell < grid().cells(); ++cell) {
      const double separation = squared_separation({grid().centre_m(cell), cell_m2}, position_of(state));
      log_belief()[cell] = static_cast<float>(-0.5 * separation);
    }
  }

 private:
  /// No cell gets less likely than this beside the best, so a lost person is found again.
  static constexpr double kLowestLog = -300;

  void estimate(double t_s, std::span<const float> log_likelihood) override {
    if (state_) diffuse(t_s - state_->t_s);
    const std::span<float> belief = log_belief();
    for (size_t cell = 0; cell < belief.size(); ++cell) belief[cell] += log_likelihood[cell];
    state_ = snapshot(t_s, summarise(grid(), belief, parameters_.use_mean > 0.5));
  }

  /// The belief is too peaked for floats, so this works on doubles.
  void diffuse(double dt_s) {
    if (dt_s <= 0) return;
    const std::span<float> logs = log_belief();
    const double best = *std::max_element(logs.begin(), logs.end());
    const double lowest = std::exp(kLowestLog);
    for (size_t cell = 0; cell < logs.size(); ++cell) {
      belief_[cell] = logs[cell] - best > kLowestLog ? std::exp(logs[cell] - best) : 0;
    }
    const double step_var_cells = parameters_.random_walk_m2_s * dt_s / std::pow(grid().cell_m, 2);
    int reach = 0;
    for (; reach < static_cast<int>(kernel_.size()); ++reach) {
      const double power = -0.5 * reach * reach / step_var_cells;
      if (power < kLowestLog) break;
      kernel_[reach] = std::exp(power);
    }
    blur(belief_, spread_, 1, grid().columns, reach);
    blur(spread_, belief_, grid().columns, grid().rows, reach);
    for (size_t cell = 0; cell < logs.size(); ++cell) {
      logs[cell] = static_cast<float>(belief_[cell] > lowest ? std::log(belief_[cell]) : kLowestLog);
    }
  }

  /// Spreads each cell along the axis whose `length` neighbours lie `stride` apart.
  void blur(const std::vector<double>& from, std::vector<double>& to, int stride, int length,
            int reach) const {
    const double lowest = std::exp(kLowestLog);
    std::fill(to.begin(), to.end(), 0.0);
    for (int cell = 0; cell < grid().cells(); ++cell) {
      if (from[cell] < lowest) continue;
      const int along = cell / stride % length;
      for (int step = std::max(1 - reach, -along); step < std::min(reach, length - along); ++step) {
        to[cell + step * stride] += kernel_[std::abs(step)] * from[cell];
      }
    }
  }

  FilterParameters::Grid parameters_;
  std::vector<double> belief_;
  std::vector<double> spread_;
  std::vector<double> kernel_;
};

}  // namespace

std::unique_ptr<Filter> make_grid(const Site& site, const SharedModel& model) {
  return std::make_unique<GridFilter>(site, *model);
}

std::unique_ptr<Filter> make_mle(const Site& site, const SharedModel& model) {
  return std::make_unique<MleFilter>(site, *model, site.filter_parameters.mle.cell_m, "mle", std::nullopt);
}

std::unique_ptr<Filter> make_mle_kf(const Site& site, const SharedModel& model) {
  const auto& parameters = site.filter_parameters.mle_kf;
  return std::make_unique<MleFilter>(site, *model, parameters.cell_m, "mle-kf", parameters.kalman);
}

}  // namespace rftrack::papers
