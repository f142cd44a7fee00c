#include "papers/models/diffraction_model.h"

#include <algorithm>
#include <cmath>

#include "estimate/model_error.h"
#include "papers/one_floor.h"

namespace rftrack {
namespace {

/// The places in `StoredModel::shared`.
enum Shared {
  kWavelength,
  kHalfWidth,
  kHalfDepth,
  kAttenuationStrip,
  kDeviationStrip,
  kEmptyDeviation,
  kAttenuation4m,
  kAttenuation8m,
  kDeviation4m,
  kDeviation8m,
  kSharedValues
};

std::vector<float> pack(const DiffractionParameters& given) {
  const auto values = {given.wavelength_m,        given.body_half_width_m, given.body_half_depth_m,
                       given.attenuation_strip_m, given.deviation_strip_m, given.empty_deviation_db,
                       given.attenuation_4m_db,   given.attenuation_8m_db, given.deviation_4m_db,
                       given.deviation_8m_db};
  return {values.begin(), values.end()};
}

bool is_moderate(float value) {
  return std::abs(value) <= 1e3;
}

DiffractionBody unpack_body(const std::vector<float>& shared) {
  require_sound(shared.size() == kSharedValues && std::ranges::all_of(shared, is_moderate) &&
                *std::min_element(shared.begin(), shared.begin() + kAttenuation4m) >= 1e-3);
  return {shared[kWavelength], shared[kHalfWidth], shared[kHalfDepth], shared[kAttenuationStrip],
          shared[kDeviationStrip]};
}

DiffractionLink unpack_link(const StoredLink& entry) {
  const std::vector<float>& values = entry.values;
  require_sound(values.size() == 3 && std::ranges::all_of(values, is_moderate) && values[2] >= 1e-3);
  return {values[0], values[1], values[2]};
}

}  // namespace

DiffractionModel::DiffractionModel(const Site& site, std::vector<float> shared)
    : nodes_(site.nodes), shared_(std::move(shared)), body_(unpack_body(shared_)), links_(site.node_count()) {
  for_each_link(site.node_count(), [&](Link link) { links_[link] = uncalibrated(link); });
}

DiffractionModel::DiffractionModel(const Site& site)
    : DiffractionModel(site, pack(site.model_parameters.diffraction)) {}

DiffractionModel::DiffractionModel(const Site& site, const StoredModel& stored)
    : DiffractionModel(site, stored.shared) {
  papers::check_kind_fits_floors(stored.kind, site);
  links_.load(site, stored, unpack_link);
}

DiffractionLink DiffractionModel::uncalibrated(Link link) const {
  const float length_m = distance(nodes_[link.tx].position_m, nodes_[link.rx].position_m);
  const float share = std::clamp(length_m / 4 - 1, 0.0F, 1.0F);
  return {std::lerp(shared_[kAttenuation4m], shared_[kAttenuation8m], share),
          std::lerp(shared_[kDeviation4m], shared_[kDeviation8m], share), shared_[kEmptyDeviation]};
}

void DiffractionModel::set_parameters(Link link, const DiffractionLink& terms) {
  links_[link] = terms;
  links_[{link.rx, link.tx, link.channel}] = terms;
}

DiffractionStrip DiffractionModel::strip(Link link, const DiffractionLink& terms) const {
  return {body_, terms, nodes_[link.tx].position_m, nodes_[link.rx].position_m};
}

LinkResponse DiffractionModel::response(Link link, Point person_m) const {
  return strip(link, links_[link]).response(person_m);
}

double DiffractionModel::empty_var_db2(Link link) const {
  return std::pow(links_[link].empty_deviation_db, 2);
}

void DiffractionModel::responses(Link link, std::span<const float> x_m, std::span<const float> y_m,
                                 std::span<float> mean_db, std::span<float> var_db2) const {
  strip(link, links_[link]).responses(x_m, y_m, mean_db, var_db2);
}

StoredModel DiffractionModel::store() const {
  StoredModel stored{.kind = std::string(kind()), .nodes = nodes_, .shared = shared_};
  for_each_link(static_cast<int>(nodes_.size()), [&](Link link) {
    const DiffractionLink& terms = links_[link];
    if (link.tx > link.rx || terms == uncalibrated(link)) return;
    stored.links.push_back({nodes_[link.tx].id,
                            nodes_[link.rx].id,
                            link.channel,
                            {terms.attenuation_db, terms.deviation_db, terms.empty_deviation_db}});
  });
  return stored;
}

}  // namespace rftrack
