#include "tracking/fusion/evidence_map.h"

#include <algorithm>

namespace rftrack {
namespace {

constexpr float kWellKnownS = 0.12;

float spread_per_code(const SiteModel& model, const LinkSample& sample) {
  return sample.fade.spread * model.spread_gain(sample.link, sample.channel) * SiteModel::kSpreadDbPerCode *
         SiteModel::kSpreadDbPerCode;
}

}  // namespace

EvidenceMap::EvidenceMap(const FloorGrid& grid) : cells_(grid.cells()), values_(grid.padded_cells()) {
  terms_.reserve(fusion_loops::kMaxTerms);
}

void EvidenceMap::add_change(const SiteModel& model, const LinkSample& sample, const Interference& others) {
  add({model.mean_codes(sample.link, sample.channel), model.halo_codes(sample.link),
       model.spread_codes(sample.link), sample.change_db - others.mean_db, SiteModel::kMeanDbPerCode,
       sample.fade.halo_db * SiteModel::kHaloPerCode, spread_per_code(model, sample),
       sample.noise_db2 + sample.baseline_var_db2 + others.spread_db2});
}

void EvidenceMap::add_step(const SiteModel& model, const LinkSample& sample, const Interference& others) {
  add({model.mean_codes(sample.link, sample.channel), model.halo_codes(sample.link),
       model.spread_codes(sample.link), sample.step_db, 0, 0,
       kStepSpreadRatio * spread_per_code(model, sample), 2 * sample.noise_db2 + others.step_spread_db2});
}

void EvidenceMap::add(const fusion_loops::Term& term) {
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
                   return value - penalty * visited_s / (visited_s + kWellKnownS);
                 });
}

void EvidenceMap::finish() {
  flush();
  top_ = fusion_loops::largest(std::span(values_).first(cells_));
}

void EvidenceMap::clear() {
  terms_.clear();
  std::fill(values_.begin(), values_.end(), 0.0F);
}

}  // namespace rftrack
