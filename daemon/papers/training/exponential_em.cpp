#include "papers/training/exponential_em.h"

#include <algorithm>
#include <cmath>

#include "papers/filters/filter.h"
#include "papers/models/link_shape.h"
#include "papers/training/link_samples.h"
#include "papers/training/smoother.h"

namespace rftrack::papers {
namespace {

/// The elements of B, D and G in equation 28, for the shape h and the change y from the old level.
struct Sums {
  double count = 0, h = 0, hh = 0, y = 0, hy = 0, yy = 0;
  bool crossed = false;  ///< The track came within one decay length.

  /// Adds another walk about its own means, which leaves its level free.
  void add_centred(const Sums& walk) {
    if (walk.count == 0) return;
    count += walk.count;
    hh += walk.hh - walk.h * walk.h / walk.count;
    hy += walk.hy - walk.h * walk.y / walk.count;
    yy += walk.yy - walk.y * walk.y / walk.count;
    crossed |= walk.crossed;
  }
};

papers::Observation observe(const Site& site, const LabelledWalk& walk, const Column& column) {
  Observation observation{column.t_s, column.tx, column.channel};
  for (int rx = 0; rx < site.node_count(); ++rx) {
    const bool heard = rx != column.tx && column.rss_dbm[rx] != kNotHeard;
    observation.change_db[rx] = heard ? column.rss_dbm[rx] - walk.levels_dbm[observation.link(rx)] : NAN;
  }
  return observation;
}

/// Equations 28 and 29, for one transmission.
void add_expectations(const Site& site, const Observation& observation, const Fix& person,
                      LinkTable<Sums>& all_sums) {
  const double decay_m = site.filter_parameters.guess.decay_m;
  const Point tx_m = site.nodes[observation.tx].position_m;
  for (int rx = 0; rx < site.node_count(); ++rx) {
    if (!observation.has(rx)) continue;
    Sums& sums = all_sums[observation.link(rx)];
    const double y = observation.change_db[rx];
    sums.count += 1;
    sums.y += y;
    sums.yy += y * y;
    if (excess_path_m(tx_m, site.nodes[rx].position_m, person.position_m) > 15 * decay_m) continue;
    const ExcessPath path = excess_path(tx_m, site.nodes[rx].position_m, person.position_m);
    const double h = std::exp(-path.length_m / decay_m);
    const Point slope = (h / decay_m) * path.gradient;
    const Covariance& doubt = person.covariance_m2;
    sums.h += h;
    sums.hh += h * h + slope.x * slope.x * doubt.xx + 2 * slope.x * slope.y * doubt.xy +
               slope.y * slope.y * doubt.yy;
    sums.hy += h * y;
    sums.crossed |= path.length_m < decay_m;
  }
}

LinkTable<Sums> expect_from_truth(const Site& site, const LabelledWalk& walk) {
  LinkTable<Sums> sums(site.node_count());
  for (size_t index = 0; index < walk.columns.size(); ++index) {
    if (const auto& position_m = walk.positions_m[index]) {
      add_expectations(site, observe(site, walk, walk.columns[index]), {*position_m, {}}, sums);
    }
  }
  return sums;
}

/// Filters and smooths each stretch with one person in it. The filter's positions are added to `track`.
LinkTable<Sums> expect_by_smoothing(const Site& site, const LabelledWalk& walk, Filter& filter,
                                    std::vector<TimedPoint>& track) {
  const double process_noise_m2_s3 = site.filter_parameters.selection.process_noise_m2_s3;
  LinkTable<Sums> sums(site.node_count());
  std::vector<MotionState> states;
  std::vector<const Column*> columns;
  states.reserve(walk.columns.size());
  for (size_t index = 0; index < walk.columns.size(); ++index) {
    if (!walk.positions_m[index]) continue;
    filter.reset();
    states.clear();
    columns.clear();
    for (; index < walk.columns.size() && walk.positions_m[index]; ++index) {
      const Column& column = walk.columns[index];
      filter.step(observe(site, walk, column));
      std::optional<MotionState> state = filter.state();
      if (!state) continue;
      if (state->t_s < column.t_s) predict(*state, column.t_s, process_noise_m2_s3);
      states.push_back(*state);
      columns.push_back(&column);
      track.push_back({column.t_s, state->position_m()});
    }
    smooth(states, process_noise_m2_s3);
    for (size_t step = 0; step < states.size(); ++step) {
      add_expectations(site, observe(site, walk, *columns[step]), position_of(states[step]), sums);
    }
  }
  return sums;
}

/// Equation 30, over the links that were learned.
void shrink_noise(ExponentialModel& model, const std::vector<Link>& links, double shrinkage) {
  double mean_db2 = 0;
  for (const Link link : links)
    mean_db2 += model.parameters(link).noise_var_db2 / static_cast<double>(links.size());
  for (const Link link : links) {
    float& noise_var_db2 = model.parameters(link).noise_var_db2;
    noise_var_db2 =
        static_cast<float>(std::max((1 - shrinkage) * noise_var_db2 + shrinkage * mean_db2, kMinNoiseVarDb2));
  }
}

ExponentialLink first_guess(const FilterParameters::Guess& settings) {
  return {static_cast<float>(settings.gain_db), static_cast<float>(settings.decay_m),
          static_cast<float>(settings.noise_var_db2)};
}

}  // namespace

ExponentialEm::ExponentialEm(const Site& site, std::vector<LabelledWalk> walks)
    : site_(site),
      walks_(std::move(walks)),
      model_(std::make_shared<ExponentialModel>(site, first_guess(site.filter_parameters.guess),
                                                "exponential-em")) {}

void ExponentialEm::iterate() {
  filtered_track_.clear();
  std::unique_ptr<Filter> filter;
  std::vector<LinkTable<Sums>> sums;
  for (const LabelledWalk& walk : walks_) {
    if (!walk.is_truth && !filter) filter = make_filter("selection", site_, model_);
    sums.push_back(walk.is_truth ? expect_from_truth(site_, walk)
                                 : expect_by_smoothing(site_, walk, *filter, filtered_track_));
  }

  // Equation 27, with each walk's level eliminated first.
  auto model = std::make_shared<ExponentialModel>(*model_);
  const double max_gain_db = site_.model_parameters.least_squares.max_gain_db;
  std::vector<Link> learned;
  for_each_link(site_.node_count(), [&](Link link) {
    Sums all;
    for (const LinkTable<Sums>& walk : sums) all.add_centred(walk[link]);
    if (all.count < kMinLinkSamples) return;
    ExponentialLink& terms = model->parameters(link);
    if (all.crossed && all.hh > 1e-3)
      terms.gain_db = static_cast<float>(std::clamp(all.hy / all.hh, -max_gain_db, max_gain_db));
    const double gain_db = terms.gain_db;
    terms.noise_var_db2 =
        static_cast<float>((all.yy - 2 * gain_db * all.hy + gain_db * gain_db * all.hh) / all.count);
    for (size_t walk = 0; walk < walks_.size(); ++walk) {
      const Sums& own = sums[walk][link];
      if (own.count > 0)
        walks_[walk].levels_dbm[link] += static_cast<float>((own.y - gain_db * own.h) / own.count);
    }
    learned.push_back(link);
  });
  shrink_noise(*model, learned, site_.model_parameters.em.shrinkage);
  model_ = std::move(model);
}

}  // namespace rftrack::papers
