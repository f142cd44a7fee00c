#pragma once

#include <vector>

#include "estimate/stored_model.h"
#include "papers/models/diffraction_strip.h"
#include "papers/models/link_table.h"

namespace rftrack {

/// A body as a turning elliptic cylinder in the first Fresnel zone: it attenuates a link and makes it vary,
/// most of all near the nodes. Both directions of a link are alike.
class DiffractionModel final : public LinkModel {
 public:
  /// Uncalibrated, from `site.model_parameters`.
  explicit DiffractionModel(const Site& site);

  /// Throws DamagedModelError for numbers that make no sense.
  DiffractionModel(const Site& site, const StoredModel& stored);

  const DiffractionLink& parameters(Link link) const { return links_[link]; }
  void set_parameters(Link link, const DiffractionLink& terms);

  /// The strip that the link would have with these terms.
  DiffractionStrip strip(Link link, const DiffractionLink& terms) const;

  std::string_view kind() const override { return "diffraction"; }
  LinkResponse response(Link link, Point person_m) const override;
  double empty_var_db2(Link link) const override;
  void responses(Link link, std::span<const float> x_m, std::span<const float> y_m, std::span<float> mean_db,
                 std::span<float> var_db2) const override;

  StoredModel store() const;

 private:
  DiffractionModel(const Site& site, std::vector<float> shared);

  DiffractionLink uncalibrated(Link link) const;

  std::vector<Node> nodes_;
  std::vector<float> shared_;
  DiffractionBody body_;
  LinkTable<DiffractionLink> links_;
};

}  // namespace rftrack
