#include "tracker/position/seat.h"

#include <algorithm>
#include <bit>

#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.rest;

constexpr float kRuledOut = -1e9F;
constexpr int kVectorCells = 16;

float log_of_sum(float a, float b) {
  return std::max(a, b) + std::log1p(std::exp(-std::abs(a - b)));
}

}  // namespace

void Seat::Sums::fold_in(float kept, float weight, const Sums& look) {
  // What has all but faded goes, before it becomes subnormal.
  if (kept * count + weight * look.count < 1e-3F) {
    *this = {};
    return;
  }
  for (const auto sum : {&Sums::count, &Sums::square, &Sums::product, &Sums::depth_square, &Sums::others_db2})
    this->*sum = kept * this->*sum + weight * look.*sum;
}

Seat::Seat(const SiteModel& model)
    : grid_(model.grid()),
      links_(model.links()),
      belief_(grid_.padded_cells()),
      mixture_(belief_),
      part_(belief_) {}

void Seat::restart(Fix arrival) {
  std::ranges::fill(links_, LinkEvidence{});
  arrival_ = arrival;
  arrival_weight_ = 1;
  still_looks_ = 0;
}

void Seat::add(const LinkSample& sample, const Interference& others) {
  LinkEvidence& link = links_[sample.link];
  link.channels |= 1U << sample.channel;
  link.spread_gain = sample.fade.untrained_spread;
  const float per_fade = 1 / sample.fade.spread;
  const float change_db = sample.change_db - others.mean_db;
  const float depth = sample.fade.untrained_shadow;
  Sums& offsets = link.look_offsets;
  ++offsets.count;
  offsets.square += per_fade * change_db * change_db;
  offsets.product += per_fade * change_db * depth;
  offsets.depth_square += per_fade * depth * depth;
  offsets.others_db2 += per_fade * others.spread_db2;
  if (!sample.has_step) return;

  // A step has the variance of two samples.
  const float step_db2 = std::min(sample.step_db * sample.step_db, tuned.max_step_db * tuned.max_step_db);
  Sums& steps = link.look_steps;
  ++steps.count;
  steps.square += per_fade * (step_db2 / 2 - sample.noise_db2);
  steps.others_db2 += per_fade * others.step_spread_db2 / 2;
}

void Seat::end_look(float kept, float moving, float still) {
  for (LinkEvidence& link : links_) {
    link.steps.fold_in(kept, moving, std::exchange(link.look_steps, {}));
    link.offsets.fold_in(kept * (1 - still * tuned.offset_renewal), still,
                         std::exchange(link.look_offsets, {}));
  }
}

void Seat::approach(Fix estimate, float walking, float stirring) {
  const float moving = walking + stirring;
  const float travel = walking + tuned.stirring_travel * stirring;
  end_look(std::exp(-travel / tuned.step_memory_looks), moving, std::max(1 - moving, 0.0F));
  still_looks_ = 0;

  if (estimate.place.floor != arrival_.place.floor) arrival_weight_ = 0;
  arrival_weight_ = std::exp(-travel / tuned.arrival_memory_looks) * arrival_weight_ + moving + 1e-6F;
  const float share = std::min((moving + 1e-6F) / arrival_weight_, 1.0F);
  const Point away_m = estimate.place.position_m - arrival_.place.position_m;
  arrival_ = {{arrival_.place.position_m + share * away_m, estimate.place.floor},
              std::lerp(arrival_.var_m2, tuned.arrival_var_ratio * estimate.var_m2, share)};
}

bool Seat::stay(float stirring, float still) {
  if (stirring > 0.5F) still_looks_ = 0;
  // Later offsets would be the same, but for what doors and other people add.
  const bool is_fresh = still > 0.5F && still_looks_ < tuned.fresh_looks;
  // Steps are no longer taken in, since they may be those of whoever passes.
  end_look(1, 0, is_fresh ? still : 0);
  return is_fresh && std::has_single_bit(static_cast<unsigned>(++still_looks_));
}

fusion_loops::PooledTerm Seat::step_term(const SiteModel& model, int link, float size) const {
  const Sums& sums = links_[link].steps;
  const bool learned = model.training(link) != SiteModel::Training::kNone;
  const float gain = size * tuned.step_spread * (learned ? 1 : links_[link].spread_gain);
  const float samples = tuned.independent_steps * sums.count;
  return {.spread_root = model.spread_codes(link),
          .square = std::max(sums.square / sums.count, 0.0F) + tuned.step_floor_db2,
          .spread_gain = gain * SiteModel::kSpreadDbPerCode * SiteModel::kSpreadDbPerCode,
          .floor_db2 = tuned.step_floor_db2 + tuned.others_steps * sums.others_db2 / sums.count,
          .samples = samples / (1 + samples / tuned.most_steps),
          // One step has heavy tails, and the mean of many has not.
          .degrees = std::clamp(sums.count, kTailDegrees, tuned.step_degrees)};
}

fusion_loops::PooledTerm Seat::offset_term(const SiteModel& model, int link, float size,
                                           float strength) const {
  const auto& [count, square, product, depth_square, others_db2] = links_[link].offsets;
  const float db_per_code = strength * tuning.model.shadow_db * SiteModel::kShadowPerCode;
  const float gain = size * tuned.offset_spread * links_[link].spread_gain;
  return {.spread_root = model.untrained_spread_codes(link),
          .square = square / count,
          .product = db_per_code * product / count,
          .shadow_square = db_per_code * db_per_code * depth_square / count,
          .spread_gain = gain * SiteModel::kSpreadDbPerCode * SiteModel::kSpreadDbPerCode,
          .floor_db2 = tuned.offset_floor_db2 + others_db2 / count,
          .samples = 1 + tuned.independent_channels * (std::popcount(links_[link].channels) - 1),
          .degrees = kTailDegrees};
}

void Seat::score(const SiteModel& model, int storey, float strength, bool by_steps) {
  // Only the rows of cells within reach are scored.
  const FloorGrid& plane = grid_.plane();
  const auto cell_of_row = [&](double y_m) {
    const double row = std::clamp<double>((y_m - plane.origin_m.y) / plane.cell_m, 0, plane.rows);
    return grid_.first_cell(storey) + static_cast<int>(row) * plane.columns;
  };
  const int first = cell_of_row(arrival_.place.position_m.y - tuned.reach_m);
  const int end = cell_of_row(arrival_.place.position_m.y + tuned.reach_m);
  for (int cell = first; cell < end; ++cell) {
    // A Cauchy distribution, so that plain evidence overrules a track that had gone wrong.
    const Place place = grid_.centre(cell);
    const auto away_m = static_cast<float>(grid_.distance_m(place, arrival_.place));
    if (away_m < tuned.reach_m && !grid_.is_outdoors(place))
      belief_[cell] = -1.5F * std::log1p(away_m * away_m / arrival_.var_m2);
  }

  const int from = first / kVectorCells * kVectorCells;
  const auto part =
      std::span(part_).subspan(from, (end - from + kVectorCells - 1) / kVectorCells * kVectorCells);
  const UntrainedModel& geometry = model.untrained();
  const auto mix_in = [&](float tempering, float top_m, Sums LinkEvidence::*sums, const auto& term_of) {
    const auto above_body = [&](int node) {
      const double height_m = geometry.node_elevation_m(node) - grid_.storeys()[storey].elevation_m;
      return static_cast<float>(height_m - top_m) / tuned.shadow_edge_m;
    };
    std::ranges::fill(part, 0.0F);
    for (int a = 1; a < geometry.nodes(); ++a) {
      for (int b = 0; b < a; ++b) {
        const int link = link_index(a, b);
        if ((links_[link].*sums).count == 0) continue;
        fusion_loops::PooledTerm term = term_of(link);
        term.shadow = model.shadow_codes(link);
        term.range_m = {geometry.range_map_m(a).data(), geometry.range_map_m(b).data()};
        term.above_body = {above_body(a), above_body(b)};
        fusion_loops::add_log_likelihood(term, from, part);
      }
    }
    for (int cell = first; cell < end; ++cell)
      mixture_[cell] = log_of_sum(mixture_[cell], tempering * part_[cell]);
  };
  const auto take_mixture = [&] {
    for (int cell = first; cell < end; ++cell) belief_[cell] += std::exchange(mixture_[cell], kRuledOut);
  };

  // Neither the size of the last movement nor the posture is known.
  if (by_steps) {
    for (const float size : {0.0F, 0.25F, 0.7F, 2.0F})
      mix_in(tuned.step_tempering, 0, &LinkEvidence::steps,
             [&](int link) { return step_term(model, link, size); });
    take_mixture();
  }
  for (const float top_m : {tuning.plan.body_height_m, tuned.sitting_height_m, tuned.lying_height_m}) {
    mix_in(tuned.offset_tempering, top_m, &LinkEvidence::offsets,
           [&](int link) { return offset_term(model, link, top_m / tuning.plan.body_height_m, strength); });
  }
  take_mixture();
}

Fix Seat::locate(const SiteModel& model, float strength, bool by_steps) {
  std::ranges::fill(belief_, kRuledOut);
  std::ranges::fill(mixture_, kRuledOut);
  for (int storey = 0; storey < std::ssize(grid_.storeys()); ++storey) {
    // Whoever was followed to their seat is on the right floor, and a step on another is someone else's.
    if (!by_steps || storey == grid_.storey_of(arrival_.place.floor))
      score(model, storey, strength, by_steps);
  }
  return summary();
}

Fix Seat::summary() const {
  const auto cells = std::span(belief_).first(grid_.cells());
  const auto best = std::ranges::max_element(cells);
  const float top = *best;
  if (top < kRuledOut / 2) return arrival_;
  const auto room_of = [&](Place place) {
    return std::pair(place.floor, grid_.plan(place.floor).room_at(place.position_m));
  };
  const Place peak = grid_.centre(static_cast<int>(best - cells.begin()));

  // Moments are about the peak.
  double mass = 0;
  double mass_in_room = 0;
  Point moment_m;
  Point moment_in_room_m;
  double square_m2 = 0;
  for (int cell = 0; cell < grid_.cells(); ++cell) {
    if (cells[cell] < top - 20) continue;
    const double weight = std::exp(cells[cell] - top);
    const Place place = grid_.centre(cell);
    const Point away_m = place.position_m - peak.position_m;
    mass += weight;
    moment_m = moment_m + weight * away_m;
    square_m2 += weight * dot(away_m, away_m);
    if (room_of(place) != room_of(peak)) continue;
    mass_in_room += weight;
    moment_in_room_m = moment_in_room_m + weight * away_m;
  }
  const Point mean_m = 1 / mass_in_room * moment_in_room_m;
  const double var_m2 = ((square_m2 - 2 * dot(mean_m, moment_m)) / mass + dot(mean_m, mean_m)) / 2;
  return {{peak.position_m + mean_m, peak.floor}, static_cast<float>(var_m2) + tuned.error_var_m2};
}

}  // namespace rftrack
