#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <random>

#include "input/column.h"
#include "papers/imaging/observation.h"
#include "papers/models/exponential_model.h"

namespace rftrack::papers {

constexpr float kHole = std::numeric_limits<float>::quiet_NaN();

/// Twelve nodes round 4 x 3 m, on two channels.
inline Site small_site() {
  Site site;
  for (const Point at_m : {Point{0, 0},
                           {1.3, 0},
                           {2.6, 0},
                           {4, 0},
                           {4, 0.9},
                           {4, 2.1},
                           {4, 3},
                           {2.8, 3},
                           {1.4, 3},
                           {0, 3},
                           {0, 1.9},
                           {0, 1.1}}) {
    site.nodes.push_back({site.node_count() + 1, at_m});
  }
  site.network.channels = {11, 12};
  site.filter_parameters.particle.count = 500;
  return site;
}

/// Makes the transmissions of a site one by one, from the exponential model's formula.
class SmallRoom {
 public:
  Site site = small_site();
  std::shared_ptr<ExponentialModel> links =
      std::make_shared<ExponentialModel>(site, ExponentialLink{-5, 0.04F, 1});
  double t_s = 0;
  double slot_s = 0.0029;
  double noise_scale = 1;
  std::mt19937 random{7};

  /// Gives the links gains, decays and noises of their own, so that only some directions are alike.
  void vary_links() {
    std::uniform_real_distribution<float> share(0, 1);
    for_each_link(site.node_count(), [&](Link link) {
      if (share(random) < 0.3F) return;
      links->parameters(link) = {2 - 10 * share(random), 0.02F + 0.1F * share(random), 0.5F + share(random)};
    });
  }

  Observation next(std::optional<Point> person_m) {
    const int nodes = site.node_count();
    Observation observation{t_s, slot_ % nodes, site.network.channels[slot_ / nodes % 2]};
    ++slot_;
    t_s += slot_s;
    for (int rx = 0; rx < nodes; ++rx) {
      const ExponentialLink& link = links->parameters(observation.link(rx));
      double change_db = noise_scale * std::sqrt(link.noise_var_db2) * normal_(random);
      if (person_m) {
        const double excess_m =
            excess_path_m(site.nodes[observation.tx].position_m, site.nodes[rx].position_m, *person_m);
        change_db += link.gain_db * std::exp(-excess_m / link.decay_m);
      }
      observation.change_db[rx] = rx == observation.tx ? kHole : static_cast<float>(change_db);
    }
    return observation;
  }

  std::vector<Observation> next_cycle(Point person_m) {
    std::vector<Observation> cycle(site.nodes.size());
    for (Observation& observation : cycle) observation = next(person_m);
    return cycle;
  }

  /// As the radio reports it.
  Column next_column(std::optional<Point> person_m, float drift_db = 0) {
    const Observation observation = next(person_m);
    Column column{observation.t_s, observation.t_s, observation.tx, observation.channel};
    column.rss_dbm.fill(kNotHeard);
    for (int rx = 0; rx < site.node_count(); ++rx) {
      if (!observation.has(rx)) continue;
      const float rss_dbm = level_dbm(observation.link(rx)) + drift_db + observation.change_db[rx];
      column.rss_dbm[rx] = static_cast<int8_t>(std::lround(rss_dbm));
    }
    return column;
  }

  static float level_dbm(Link link) {
    return -50 - 1.3F * static_cast<float>(link.tx + link.rx + link.channel % 2);
  }

  /// Someone who circles the middle of the room at 0.4 m/s.
  Point walker_m() const { return Point{2, 1.5} + 0.8 * Point{std::cos(t_s / 2), std::sin(t_s / 2)}; }

 private:
  int slot_ = 0;
  std::normal_distribution<double> normal_;
};

}  // namespace rftrack::papers
