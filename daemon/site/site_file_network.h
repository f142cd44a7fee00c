#pragma once

#include <optional>

#include "site/site.h"
#include "site/site_file_value.h"

namespace rftrack {

/// Reads the `network` section of a site file.
class NetworkReader {
 public:
  explicit NetworkReader(Site& site) : site_(site) {}

  void read(const SiteValue& section);

  /// Holds it against the nodes, which may stand later in the file. Throws Error.
  void check() const;

 private:
  Site& site_;
  std::optional<SiteValue> slots_;
};

}  // namespace rftrack
