#include "papers/training/diffraction_fit.h"

#include <algorithm>
#include <cmath>

#include "papers/training/minimise.h"

namespace rftrack::papers {
namespace {

/// The samples of one link on one channel that lie in its strip.
struct Crossings {
  Link link;
  float empty_deviation_db = 0;
  std::vector<float> x_m;
  std::vector<float> y_m;
  std::vector<float> change_db;
};

Crossings sort_out(const Site& site, const DiffractionModel& model, Link link,
                   const std::vector<LinkSample>& samples) {
  const DiffractionParameters& settings = site.model_parameters.diffraction;
  const double half_strip_m = std::max(settings.attenuation_strip_m, settings.deviation_strip_m) / 2;
  const Polygon line_m{site.nodes[link.tx].position_m, site.nodes[link.rx].position_m};
  Crossings crossings{link, model.parameters(link).empty_deviation_db};
  double squares_db2 = 0;
  size_t outside = 0;
  for (const LinkSample& sample : samples) {
    if (std::abs(signed_distance_m(line_m, sample.position_m)) > half_strip_m) {
      squares_db2 += sample.change_db * sample.change_db;
      ++outside;
    } else {
      crossings.x_m.push_back(sample.position_m.x);
      crossings.y_m.push_back(sample.position_m.y);
      crossings.change_db.push_back(sample.change_db);
    }
  }
  if (outside >= kMinLinkSamples) {
    crossings.empty_deviation_db = std::sqrt(std::max(squares_db2 / outside, kMinNoiseVarDb2));
  }
  return crossings;
}

/// Twice the negative log of equation 10, less its constant.
double misfit(const DiffractionModel& model, const Crossings& crossings, float attenuation_db,
              float deviation_db) {
  std::vector<float> mean_db(crossings.x_m.size());
  std::vector<float> var_db2(mean_db.size());
  model.strip(crossings.link, {attenuation_db, deviation_db, crossings.empty_deviation_db})
      .responses(crossings.x_m, crossings.y_m, mean_db, var_db2);
  double total = 0;
  for (size_t index = 0; index < mean_db.size(); ++index) {
    const float error_db = crossings.change_db[index] - mean_db[index];
    total += std::log(var_db2[index]) + error_db * error_db / var_db2[index];
  }
  return total;
}

}  // namespace

DiffractionModel fit_diffraction(const Site& site, const LinkSamples& samples, const Progress& progress) {
  DiffractionModel model(site);
  const auto fit_pair = [&](int a, int b) {
    std::vector<Crossings> channels;
    size_t inside = 0;
    for (const int channel : samples.channels()) {
      channels.push_back(sort_out(site, model, {a, b, channel}, samples.both_ways({a, b, channel})));
      inside += channels.back().x_m.size();
    }
    DiffractionLink terms = model.parameters({a, b, kFirstChannel});
    if (inside >= kMinLinkSamples) {
      const auto cost = [&](std::span<const double> at) {
        double total = 0;
        for (const Crossings& crossings : channels) total += misfit(model, crossings, at[0], at[1]);
        return total;
      };
      const auto best =
          minimise(cost, {{terms.attenuation_db, -15, 30}, {terms.deviation_db, -15, 30}}, 1, 0.05);
      terms.attenuation_db = static_cast<float>(best[0]);
      terms.deviation_db = static_cast<float>(best[1]);
    }
    for (const Crossings& crossings : channels) {
      terms.empty_deviation_db = crossings.empty_deviation_db;
      model.set_parameters(crossings.link, terms);
    }
  };
  samples.for_each_pair(fit_pair, progress);
  return model;
}

}  // namespace rftrack::papers
