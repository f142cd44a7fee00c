#include "tracker/position/evidence_map.h"

#include <algorithm>

#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.model;

constexpr int kPrefetchedCells = 1024;

float spread_per_code(const SiteModel& model, const LinkSample& sample) {
  return sample.fade.spread * model.spread_gain(sample.link, sample.channel) * SiteModel::kSpreadDbPerCode *
         SiteModel::kSpreadDbPerCode;
}

}  // namespace

EvidenceMap::EvidenceMap(const FloorGrid& grid) : cells_(grid.cells()), values_(grid.padded_cells()) {
  terms_.reserve(fusion_loops::kMaxTerms);
}

void EvidenceMap::add_change(const SiteModel& model, const LinkSample& sample, const Interference& others,
                             Emphasis emphasis) {
  ++changes_;
  add({model.mean_codes(sample.link, sample.channel), model.halo_codes(sample.link),
       model.spread_codes(sample.link), sample.change_db - others.mean_db,
       SiteModel::kMeanDbPerCode * emphasis.mean, sample.fade.halo_db * SiteModel::kHaloPerCode,
       spread_per_code(model, sample) * emphasis.spread,
       sample.noise_db2 + sample.baseline_var_db2 + others.spread_db2});
}

void EvidenceMap::add_step(const SiteModel& model, const LinkSample& sample, const Interference& others) {
  add({model.mean_codes(sample.link, sample.channel), model.halo_codes(sample.link),
       model.spread_codes(sample.link), sample.step_db, 0, 0,
       tuned.step_spread_ratio * spread_per_code(model, sample),
       2 * sample.noise_db2 + others.step_spread_db2});
}

void EvidenceMap::add(const fusion_loops::Term& term) {
  // Maps of single channels come round too seldom to stay in the cache.
  for (int cell = 0; cell < std::min(cells_, kPrefetchedCells); cell += 64)
    __builtin_prefetch(term.mean + cell);
  terms_.push_back(term);
  if (terms_.size() == fusion_loops::kMaxTerms) flush();
}

void EvidenceMap::flush() {
  if (!terms_.empty()) fusion_loops::add_log_likelihood(terms_, values_);
  terms_.clear();
}

void EvidenceMap::discount_visited(const SiteModel& model, float penalty) {
  std::transform(values_.begin(), values_.end(), model.visited_s().begin(), values_.begin(),
                 [penalty](float value, float visited_s) {
                   return value - penalty * visited_s / (visited_s + tuning.position.well_known_s);
                 });
}

void EvidenceMap::subtract_bias(const SiteModel& model, float share) {
  std::transform(values_.begin(), values_.end(), model.bias().begin(), values_.begin(),
                 [scale = share * changes_](float value, float bias) { return value - scale * bias; });
}

void EvidenceMap::finish() {
  flush();
  top_ = fusion_loops::largest(std::span(values_).first(cells_));
}

void EvidenceMap::clear() {
  changes_ = 0;
  terms_.clear();
  std::fill(values_.begin(), values_.end(), 0.0F);
}

}  // namespace rftrack
