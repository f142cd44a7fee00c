#pragma once

#include <span>
#include <string_view>

#include "site/geometry.h"

namespace rftrack {

/// One direction of a link on one channel. Nodes are indices into `Site::nodes`.
struct Link {
  int tx = 0;
  int rx = 0;
  int channel = 0;  ///< IEEE 802.15.4 number.
};

/// The change from the empty-site level that a person causes on a link.
struct LinkResponse {
  double mean_db = 0;
  double var_db2 = 1;       ///< Noise included.
  Point gradient_db_per_m;  ///< Of the mean, with respect to the person's position.
};

/// Says what a person at a given place does to each link. Immutable, so threads may share one.
class LinkModel {
 public:
  virtual ~LinkModel() = default;

  virtual std::string_view kind() const = 0;

  virtual LinkResponse response(Link link, Point person_m) const = 0;

  /// Variance of the link while nobody is there.
  virtual double empty_var_db2(Link link) const = 0;

  /// Mean and variance at many places. Override it where a vector loop is faster.
  virtual void responses(Link link, std::span<const float> x_m, std::span<const float> y_m,
                         std::span<float> mean_db, std::span<float> var_db2) const {
    for (size_t place = 0; place < x_m.size(); ++place) {
      const LinkResponse at = response(link, {x_m[place], y_m[place]});
      mean_db[place] = static_cast<float>(at.mean_db);
      var_db2[place] = static_cast<float>(at.var_db2);
    }
  }
};

}  // namespace rftrack
