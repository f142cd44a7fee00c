#pragma once

#include <string>
#include <vector>

#include "estimate/link_model.h"
#include "estimate/stored_model.h"
#include "papers/models/link_table.h"

namespace rftrack {

struct ExponentialLink {
  float gain_db = 0;        ///< Phi: the change with the person on the line of sight.
  float decay_m = 1;        ///< Lambda.
  float noise_var_db2 = 1;  ///< Sigma squared.

  static constexpr size_t kValues = 3;
  std::vector<float> pack() const { return {gain_db, decay_m, noise_var_db2}; }

  friend bool operator==(const ExponentialLink&, const ExponentialLink&) = default;
};

/// The change on a link is `gain * exp(-excess path / decay)`, plus noise of constant variance.
class ExponentialModel final : public LinkModel {
 public:
  /// Every link starts from `site.model_parameters`.
  explicit ExponentialModel(const Site& site);

  /// Every link starts from `defaults`. `kind` says how it is trained.
  ExponentialModel(const Site& site, ExponentialLink defaults, std::string kind = "exponential");

  /// Reads the first three numbers of `shared` and of each link.
  /// Throws DamagedModelError for numbers that make no sense.
  ExponentialModel(const Site& site, const StoredModel& stored);

  ExponentialLink& parameters(Link link) { return links_[link]; }
  const ExponentialLink& parameters(Link link) const { return links_[link]; }

  std::string_view kind() const override { return kind_; }
  LinkResponse response(Link link, Point person_m) const override;
  double empty_var_db2(Link link) const override { return links_[link].noise_var_db2; }
  void responses(Link link, std::span<const float> x_m, std::span<const float> y_m, std::span<float> mean_db,
                 std::span<float> var_db2) const override;

  StoredModel store() const;

 private:
  std::string kind_;
  std::vector<Node> nodes_;
  ExponentialLink defaults_;
  LinkTable<ExponentialLink> links_;
};

}  // namespace rftrack
