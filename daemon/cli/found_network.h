#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "site/site.h"

namespace rftrack {

/// What `init` and `setup` learn by listening, for a first site file.
struct FoundNetwork {
  struct Node {
    int id = 0;
    std::string name_entry;  ///< Such as ", name: 'hall'", or empty.
    bool heard = true;
  };

  std::string network_lines;  ///< The body of the `network` section.
  std::vector<Node> nodes;    ///< Two at least.
};

/// Reads a capture, or listens to a base station. `settings` is a site without nodes. Throws Error if no
/// network is found.
FoundNetwork find_network(const std::string& source, const Site& settings, double listen_s);

std::string yaml_quoted(std::string_view text);

}  // namespace rftrack
