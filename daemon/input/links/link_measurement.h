#pragma once

#include <functional>

#include "site/site.h"

namespace rftrack {

/// What a link line says, in rftrack's own terms.
struct LinkMeasurement {
  double t_s = 0;  ///< Filter time.
  int tx = 0;      ///< A node's id less one, as is `rx`.
  int rx = 0;
  int channel = kFirstChannel;
  float rss_dbm = 0;
  bool usable =
      false;  ///< Otherwise it was not heard, or is not of the site, and only shows that time passes.
};

using MeasurementHandler = std::function<void(const LinkMeasurement&)>;

}  // namespace rftrack
