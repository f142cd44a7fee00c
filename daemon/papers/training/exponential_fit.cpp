#include "papers/training/exponential_fit.h"

#include <algorithm>
#include <cmath>

#include "papers/training/minimise.h"

namespace rftrack::papers {
namespace {

/// The cost has several minima in the decay, so this many are tried before the best is refined.
constexpr int kTrialDecays = 8;

/// For a given decay the model is linear, so only the decay needs a search.
class LinkProblem {
 public:
  LinkProblem(const Site& site, Link link, const std::vector<LinkSample>& samples)
      : settings_(site.model_parameters.least_squares) {
    for (const LinkSample& sample : samples) {
      excess_m_.push_back(
          excess_path_m(site.nodes[link.tx].position_m, site.nodes[link.rx].position_m, sample.position_m));
      change_db_.push_back(sample.change_db);
    }
  }

  double nearest_m() const { return std::ranges::min(excess_m_); }

  /// The best gain for this decay, unless one is given, and the mean square that is left.
  ExponentialLink solve(double decay_m, std::optional<double> given_gain_db = std::nullopt) const {
    double h = 0, hh = 0, y = 0, hy = 0, yy = 0;  // Sums over the shape h and the change y.
    for (size_t index = 0; index < excess_m_.size(); ++index) {
      const double shape = excess_m_[index] < 20 * decay_m ? std::exp(-excess_m_[index] / decay_m) : 0;
      h += shape;
      hh += shape * shape;
      y += change_db_[index];
      hy += shape * change_db_[index];
      yy += change_db_[index] * change_db_[index];
    }
    const auto count = static_cast<double>(excess_m_.size());
    if (settings_.fit_level > 0.5) {
      hh -= h * h / count;
      hy -= h * y / count;
      yy -= y * y / count;
    }
    const double gain_db = given_gain_db.value_or(
        std::clamp(hy / std::max(hh, 1e-9), -settings_.max_gain_db, settings_.max_gain_db));
    return {static_cast<float>(gain_db), static_cast<float>(decay_m),
            static_cast<float>((yy - 2 * gain_db * hy + gain_db * gain_db * hh) / count)};
  }

  ExponentialLink search() const {
    // A decay shorter than the nearest approach would fit one stray sample with an enormous gain.
    const double high = std::log(settings_.max_decay_m);
    const double low = std::min(std::log(std::max(settings_.min_decay_m, nearest_m())), high);
    const double spacing = (high - low) / (kTrialDecays - 1);
    const auto cost = [&](double log_decay) { return solve(std::exp(log_decay)).noise_var_db2; };
    std::pair best(cost(low), low);
    for (int trial = 1; trial < kTrialDecays; ++trial) {
      best = std::min(best, {cost(low + trial * spacing), low + trial * spacing});
    }
    const Unknown log_decay{best.second, std::max(low, best.second - spacing),
                            std::min(high, best.second + spacing)};
    return solve(std::exp(minimise([&](auto at) { return cost(at[0]); }, {log_decay}, spacing / 3, 0.03)[0]));
  }

 private:
  const LeastSquaresParameters& settings_;
  std::vector<double> excess_m_;
  std::vector<double> change_db_;
};

}  // namespace

ExponentialModel fit_exponential(const Site& site, const LinkSamples& samples, const Progress& progress) {
  ExponentialModel model(site);
  const auto fit_link = [&](Link link) {
    const std::vector<LinkSample> heard = samples.one_way(link);
    if (heard.size() < kMinLinkSamples) return;
    const LinkProblem problem(site, link, heard);
    ExponentialLink& terms = model.parameters(link);
    // A link that nobody crossed shows only its noise.
    terms =
        problem.nearest_m() <= terms.decay_m ? problem.search() : problem.solve(terms.decay_m, terms.gain_db);
    terms.noise_var_db2 = std::max<float>(terms.noise_var_db2, kMinNoiseVarDb2);
  };
  samples.for_each_pair(
      [&](int a, int b) {
        for (const int channel : samples.channels()) {
          fit_link({a, b, channel});
          fit_link({b, a, channel});
        }
      },
      progress);
  return model;
}

}  // namespace rftrack::papers
