#pragma once

#include "papers/filters/filter.h"

/// The constructor of each filter, for `make_filter`, and what several of them share.
namespace rftrack::papers {

using SharedModel = std::shared_ptr<const LinkModel>;

std::unique_ptr<Filter> make_fusion_paper(const Site& site, const SharedModel& model);
std::unique_ptr<Filter> make_ekf(const Site& site, const SharedModel& model);
std::unique_ptr<Filter> make_particle(const Site& site, const SharedModel& model);
std::unique_ptr<Filter> make_arti(const Site& site, const SharedModel& model);
std::unique_ptr<Filter> make_rti(const Site& site, const SharedModel& model);
std::unique_ptr<Filter> make_rti_kf(const Site& site, const SharedModel& model);
std::unique_ptr<Filter> make_gaussian_sum(const Site& site, const SharedModel& model);
std::unique_ptr<Filter> make_selection(const Site& site, const SharedModel& model);
std::unique_ptr<Filter> make_grid(const Site& site, const SharedModel& model);
std::unique_ptr<Filter> make_mle(const Site& site, const SharedModel& model);
std::unique_ptr<Filter> make_mle_kf(const Site& site, const SharedModel& model);

/// What the RSS of one transmission says, with the model linearised at `position_m`.
inline Evidence rss_evidence(const LinkModel& model, const Observation& observation, int nodes,
                             Point position_m) {
  Evidence evidence;
  for (int rx = 0; rx < nodes; ++rx) {
    if (!observation.has(rx)) continue;
    const LinkResponse expected = model.response(observation.link(rx), position_m);
    if (expected.gradient_db_per_m == Point{}) continue;
    evidence.add(expected.gradient_db_per_m, observation.change_db[rx] - expected.mean_db, expected.var_db2);
  }
  return evidence;
}

}  // namespace rftrack::papers
