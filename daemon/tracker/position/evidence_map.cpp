#include "tracker/position/evidence_map.h"

#include <algorithm>

#include "tracker/model/model_trust.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.model;

constexpr int kPrefetchedCells = 1024;

}  // namespace

EvidenceMap::EvidenceMap(const SiteGrid& grid) : cells_(grid.cells()), values_(grid.padded_cells()) {
  for (Batch& batch : batches_) batch.terms.reserve(fusion_loops::kMaxTerms);
}

fusion_loops::Term EvidenceMap::term_of(const SiteModel& model, const LinkSample& sample) const {
  const int link = sample.link;
  const bool learned = learned_ && model.training(link) != SiteModel::Training::kNone;
  return {.mean = learned ? model.mean_codes(link, sample.channel) : model.shadow_codes(link),
          .halo = model.halo_codes(link),
          .spread_root = learned ? model.spread_codes(link) : model.untrained_spread_codes(link),
          .mean_gain = learned ? SiteModel::kMeanDbPerCode
                               : sample.fade.untrained_shadow * tuned.shadow_db * SiteModel::kShadowPerCode,
          .halo_gain = sample.fade.halo_db * SiteModel::kHaloPerCode,
          .spread_gain = sample.fade.spread *
                         (learned ? model.spread_gain(link, sample.channel) : sample.fade.untrained_spread) *
                         SiteModel::kSpreadDbPerCode * SiteModel::kSpreadDbPerCode};
}

void EvidenceMap::add_change(const SiteModel& model, const LinkSample& sample, const Interference& others,
                             Emphasis emphasis) {
  // With a share k of the earlier sample taken off, this runs from the change at 0 to the step at 1.
  const float k = emphasis.moving * sample.lasting_share;
  fusion_loops::Term term = term_of(model, sample);
  term.value_db = std::lerp(sample.change_db - others.mean_db, sample.step_db, k);
  term.mean_gain *= (1 - k) * emphasis.mean;
  term.halo_gain *= 1 - k;
  term.spread_gain *= emphasis.spread;
  term.floor_db2 = (1 + k * k) * sample.noise_db2 + (1 - k) * (sample.baseline_var_db2 + others.spread_db2) +
                   k * others.step_spread_db2 + emphasis.floor_db2;
  ++add(model, sample.link, term).changes;
}

void EvidenceMap::add_step(const SiteModel& model, const LinkSample& sample, const Interference& others) {
  fusion_loops::Term term = term_of(model, sample);
  term.value_db = sample.step_db;
  term.mean_gain = term.halo_gain = 0;
  term.spread_gain *= tuned.step_spread_ratio;
  term.floor_db2 = 2 * sample.noise_db2 + others.step_spread_db2;
  add(model, sample.link, term);
}

EvidenceMap::Batch& EvidenceMap::add(const SiteModel& model, int link, const fusion_loops::Term& term) {
  // Maps of single channels come round too seldom to stay in the cache.
  for (int cell = 0; cell < std::min(cells_, kPrefetchedCells); cell += 64)
    __builtin_prefetch(term.mean + cell);
  Batch& batch = batches_[learned_ ? static_cast<int>(model.training(link)) : 0];
  if (batch.terms.empty())
    batch.weight =
        !learned_ ? 1 : trust_in(model.training(link)).cycles_per_s / trust_in(model.training()).cycles_per_s;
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
