#pragma once

#include <memory>
#include <string>

#include "outputs/output.h"

namespace rftrack {

/// The PUB socket, with the topics `position`, `zone` and `status`.
class Publisher : public Output {
 public:
  /// With the real port, where `*` was asked for.
  virtual std::string endpoint() const = 0;
};

/// Binds `site.publish.endpoint`. Throws Error if that is malformed or in use, or if a key is wrong.
std::unique_ptr<Publisher> make_publisher(const Site& site);

}  // namespace rftrack
