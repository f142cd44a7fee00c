#include "papers/training/exponential_em.h"

#include <algorithm>
#include <cmath>

#include "papers/filters/cycle_clock.h"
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

/// What the walks say of every link, if the decay length is `decay_m`.
struct Expectations {
  double decay_m;
  std::vector<LinkTable<Sums>> walks;

  /// With each walk's level eliminated.
  Sums centred(Link link) const {
    Sums all;
    for (const LinkTable<Sums>& walk : walks) all.add_centred(walk[link]);
    return all;
  }
};

/// The decay lengths to try: from the first guess up to the limit, in equal steps of at most √2.
std::vector<Expectations> decay_ladder(const Site& site) {
  const double first_m = site.filter_parameters.guess.decay_m;
  const double ratio = site.model_parameters.em.max_decay_m / first_m;
  const auto steps = static_cast<int>(std::ceil(2 * std::log2(ratio) - 1e-6));
  std::vector<Expectations> ladder{{first_m}};
  for (int step = 1; step <= steps; ++step)
    ladder.push_back({first_m * std::pow(ratio, static_cast<double>(step) / steps)});
  return ladder;
}

/// Equations 28 and 29, for one transmission of the latest walk.
void add_expectations(const Site& site, const Observation& observation, const Fix& person,
                      std::span<Expectations> ladder) {
  const Point tx_m = site.nodes[observation.tx].position_m;
  const Covariance& doubt = person.covariance_m2;
  for (int rx = 0; rx < site.node_count(); ++rx) {
    if (!observation.has(rx)) continue;
    const double y = observation.change_db[rx];
    const ExcessPath path = excess_path(tx_m, site.nodes[rx].position_m, person.position_m);
    const Point slope = path.gradient;
    const double path_var_m2 =
        slope.x * slope.x * doubt.xx + 2 * slope.x * slope.y * doubt.xy + slope.y * slope.y * doubt.yy;
    for (auto& [decay_m, walks] : ladder) {
      Sums& sums = walks.back()[observation.link(rx)];
      sums.count += 1;
      sums.y += y;
      sums.yy += y * y;
      if (path.length_m > 15 * decay_m) continue;
      const double h = std::exp(-path.length_m / decay_m);
      sums.h += h;
      sums.hh += h * h * (1 + path_var_m2 / (decay_m * decay_m));
      sums.hy += h * y;
      sums.crossed |= path.length_m < decay_m;
    }
  }
}

void expect_from_truth(const Site& site, const LabelledWalk& walk, std::span<Expectations> ladder) {
  for (size_t index = 0; index < walk.columns.size(); ++index) {
    if (const auto& position_m = walk.positions_m[index]) {
      add_expectations(site, observe(site, walk, walk.columns[index]), {*position_m, {}}, ladder);
    }
  }
}

/// Filters and smooths each stretch with one person in it. The filter's positions are added to `track`.
void expect_by_smoothing(const Site& site, const LabelledWalk& walk, Filter& filter,
                         std::span<Expectations> ladder, std::vector<TimedPoint>& track) {
  const double process_noise_m2_s3 = site.filter_parameters.selection.process_noise_m2_s3;
  CycleClock clock(site.node_count());
  std::vector<MotionState> states;
  std::vector<const Column*> columns;
  states.reserve(walk.columns.size());
  for (size_t index = 0; index < walk.columns.size(); ++index) {
    const Column& column = walk.columns[index];
    clock.step(column.t_s);
    if (!walk.positions_m[index]) continue;
    Observation observation = observe(site, walk, column);
    observation.t_s = clock.reading_s(column.t_s);
    filter.step(observation);
    if (std::optional<MotionState> state = filter.state()) {
      predict(*state, observation.t_s, process_noise_m2_s3);
      states.push_back(*state);
      columns.push_back(&column);
      track.push_back({column.t_s, state->position_m()});
    }
    if (index + 1 < walk.columns.size() && walk.positions_m[index + 1]) continue;

    smooth(states, process_noise_m2_s3);
    for (size_t step = 0; step < states.size(); ++step) {
      add_expectations(site, observe(site, walk, *columns[step]), position_of(states[step]), ladder);
    }
    filter.reset();
    states.clear();
    columns.clear();
  }
}

/// Equation 27 for one link. It keeps its gain unless the track crossed it.
ExponentialLink maximise(const Site& site, const Sums& all, double decay_m, double gain_db) {
  const double max_gain_db = site.model_parameters.least_squares.max_gain_db;
  if (all.crossed && all.hh > 1e-3) gain_db = std::clamp(all.hy / all.hh, -max_gain_db, max_gain_db);
  const double noise_var_db2 = (all.yy - 2 * gain_db * all.hy + gain_db * gain_db * all.hh) / all.count;
  return {static_cast<float>(gain_db), static_cast<float>(decay_m), static_cast<float>(noise_var_db2)};
}

/// The rung at which equation 25 is highest, once every link has its best gain and noise.
const Expectations& most_likely(const Site& site, std::span<const Expectations> ladder,
                                const ExponentialModel& model) {
  std::vector<double> costs;
  for (const Expectations& rung : ladder) {
    double& cost = costs.emplace_back(0);
    for_each_link(site.node_count(), [&](Link link) {
      const Sums all = rung.centred(link);
      if (all.count < kMinLinkSamples) return;
      const ExponentialLink best = maximise(site, all, rung.decay_m, model.parameters(link).gain_db);
      cost += all.count * std::log(std::max<double>(best.noise_var_db2, kMinNoiseVarDb2));
    });
  }
  return ladder[std::ranges::min_element(costs) - costs.begin()];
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
  std::vector<Expectations> ladder = decay_ladder(site_);
  for (const LabelledWalk& walk : walks_) {
    for (Expectations& rung : ladder) rung.walks.emplace_back(site_.node_count());
    if (walk.is_truth) {
      expect_from_truth(site_, walk, ladder);
      continue;
    }
    if (!filter) filter = make_filter("selection", site_, model_);
    expect_by_smoothing(site_, walk, *filter, ladder, filtered_track_);
  }

  const Expectations& expected = most_likely(site_, ladder, *model_);
  auto model = std::make_shared<ExponentialModel>(*model_);
  std::vector<Link> learned;
  for_each_link(site_.node_count(), [&](Link link) {
    const Sums all = expected.centred(link);
    if (all.count < kMinLinkSamples) return;
    ExponentialLink& terms = model->parameters(link);
    terms = maximise(site_, all, expected.decay_m, terms.gain_db);
    for (size_t walk = 0; walk < walks_.size(); ++walk) {
      const Sums& own = expected.walks[walk][link];
      if (own.count > 0)
        walks_[walk].levels_dbm[link] += static_cast<float>((own.y - terms.gain_db * own.h) / own.count);
    }
    learned.push_back(link);
  });
  shrink_noise(*model, learned, site_.model_parameters.em.shrinkage);
  model_ = std::move(model);
}

}  // namespace rftrack::papers
