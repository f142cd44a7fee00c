#include "papers/models/exponential_model.h"

#include <algorithm>
#include <cmath>

#include "estimate/model_error.h"
#include "papers/models/link_shape.h"
#include "papers/one_floor.h"

namespace rftrack {
namespace {

constexpr double kReachDecays = 20;

ExponentialLink unpack(const std::vector<float>& values) {
  require_sound(values.size() >= ExponentialLink::kValues && std::abs(values[0]) <= 1e3 &&
                values[1] >= 1e-4 && values[2] >= 1e-4);
  return {values[0], values[1], values[2]};
}

ExponentialLink untrained_link(const ModelParameters& parameters) {
  return {static_cast<float>(parameters.gain_db), static_cast<float>(parameters.decay_m),
          static_cast<float>(parameters.noise_var_db2)};
}

}  // namespace

ExponentialModel::ExponentialModel(const Site& site)
    : ExponentialModel(site, untrained_link(site.model_parameters)) {}

ExponentialModel::ExponentialModel(const Site& site, ExponentialLink defaults, std::string kind)
    : kind_(std::move(kind)), nodes_(site.nodes), defaults_(defaults), links_(site.node_count(), defaults) {}

ExponentialModel::ExponentialModel(const Site& site, const StoredModel& stored)
    : ExponentialModel(site, unpack(stored.shared), stored.kind) {
  papers::check_kind_fits_floors(stored.kind, site);
  links_.load(site, stored, [](const StoredLink& entry) { return unpack(entry.values); });
}

LinkResponse ExponentialModel::response(Link link, Point person_m) const {
  const ExponentialLink& known = links_[link];
  const Point tx_m = nodes_[link.tx].position_m;
  const Point rx_m = nodes_[link.rx].position_m;
  // Most links are far from the person, and for them this saves the exponential and the slope.
  if (excess_path_m(tx_m, rx_m, person_m) > kReachDecays * known.decay_m) return {0, known.noise_var_db2, {}};
  const ExcessPath path = excess_path(tx_m, rx_m, person_m);
  const double mean_db = known.gain_db * std::exp(-path.length_m / known.decay_m);
  return {mean_db, known.noise_var_db2, (-mean_db / known.decay_m) * path.gradient};
}

void ExponentialModel::responses(Link link, std::span<const float> x_m, std::span<const float> y_m,
                                 std::span<float> mean_db, std::span<float> var_db2) const {
  const ExponentialLink& known = links_[link];
  evaluate_profile({0, known.gain_db, known.decay_m}, nodes_[link.tx].position_m, nodes_[link.rx].position_m,
                   x_m, y_m, mean_db);
  std::fill_n(var_db2.begin(), x_m.size(), known.noise_var_db2);
}

StoredModel ExponentialModel::store() const {
  StoredModel stored{.kind = kind_, .nodes = nodes_, .shared = defaults_.pack()};
  for_each_link(static_cast<int>(nodes_.size()), [&](Link link) {
    const ExponentialLink& own = links_[link];
    const ExponentialLink& opposite = links_[{link.rx, link.tx, link.channel}];
    const bool implied = own == opposite && (own == defaults_ || link.tx > link.rx);
    if (!implied) stored.links.push_back({nodes_[link.tx].id, nodes_[link.rx].id, link.channel, own.pack()});
  });
  return stored;
}

}  // namespace rftrack
