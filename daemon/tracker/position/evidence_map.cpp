#include "tracker/position/evidence_map.h"

#include <algorithm>

#include "tracker/model/model_trust.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.model;

constexpr int kPrefetchedCells = 1024;

float spread_per_code(const SiteModel& model, const LinkSample& sample) {
  return sample.fade.spread * model.spread_gain(sample.link, sample.channel) * SiteModel::kSpreadDbPerCode *
         SiteModel::kSpreadDbPerCode;
}

}  // namespace

EvidenceMap::EvidenceMap(const SiteGrid& grid) : cells_(grid.cells()), values_(grid.padded_cells()) {
  for (Batch& batch : batches_) batch.terms.reserve(fusion_loops::kMaxTerms);
}

void EvidenceMap::add_change(const SiteModel& model, const LinkSample& sample, const Interference& others,
                             Emphasis emphasis) {
  ++add(model, sample.link,
        {model.mean_codes(sample.link, sample.channel), model.halo_codes(sample.link),
         model.spread_codes(sample.link), sample.change_db - others.mean_db,
         SiteModel::kMeanDbPerCode * emphasis.mean, sample.fade.halo_db * SiteModel::kHaloPerCode,
         spread_per_code(model, sample) * emphasis.spread,
         sample.noise_db2 + sample.baseline_var_db2 + others.spread_db2})
        .changes;
}

void EvidenceMap::add_step(const SiteModel& model, const LinkSample& sample, const Interference& others) {
  add(model, sample.link,
      {model.mean_codes(sample.link, sample.channel), model.halo_codes(sample.link),
       model.spread_codes(sample.link), sample.step_db, 0, 0,
       tuned.step_spread_ratio * spread_per_code(model, sample),
       2 * sample.noise_db2 + others.step_spread_db2});
}

EvidenceMap::Batch& EvidenceMap::add(const SiteModel& model, int link, const fusion_loops::Term& term) {
  // Maps of single channels come round too seldom to stay in the cache.
  for (int cell = 0; cell < std::min(cells_, kPrefetchedCells); cell += 64)
    __builtin_prefetch(term.mean + cell);
  Batch& batch = batches_[static_cast<int>(model.training(link))];
  if (batch.terms.empty())
    batch.weight = trust_in(model.training(link)).cycles_per_s / trust_in(model.training()).cycles_per_s;
  batch.terms.push_back(term);
  if (batch.terms.size() == fusion_loops::kMaxTerms) flush(batch);
  return batch;
}

void EvidenceMap::flush(Batch& batch) {
  if (!batch.terms.empty()) fusion_loops::add_log_likelihood(batch.terms, batch.weight, values_);
  batch.terms.clear();
}

void EvidenceMap::discount_visited(const SiteModel& model, float penalty) {
  std::transform(values_.begin(), values_.end(), model.visited_s().begin(), values_.begin(),
                 [penalty](float value, float visited_s) {
                   return value - penalty * visited_s / (visited_s + tuning.position.well_known_s);
                 });
}

void EvidenceMap::subtract_bias(const SiteModel& model) {
  float without_truth = 0;
  float samples = 0;
  for (size_t training = 0; training < batches_.size(); ++training) {
    const Batch& batch = batches_[training];
    without_truth +=
        batch.weight * trust_in(static_cast<SiteModel::Training>(training)).bias_share * batch.changes;
    samples += batch.weight * batch.changes;
  }
  const auto subtract = [this](const std::vector<float>& map, float scale) {
    std::transform(values_.begin(), values_.end(), map.begin(), values_.begin(),
                   [scale](float value, float cell) { return value - scale * cell; });
  };
  subtract(model.bias(), without_truth);
  if (model.grid().has_rooms()) subtract(model.untrained().near_wall(), tuning.plan.wall_bias * samples);
}

void EvidenceMap::finish() {
  for (Batch& batch : batches_) flush(batch);
  top_ = fusion_loops::largest(std::span(values_).first(cells_));
}

void EvidenceMap::clear() {
  for (Batch& batch : batches_) {
    batch.terms.clear();
    batch.changes = 0;
  }
  std::fill(values_.begin(), values_.end(), 0.0F);
}

}  // namespace rftrack
