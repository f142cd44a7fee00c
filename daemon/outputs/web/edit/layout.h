#pragma once

#include <optional>
#include <string>
#include <vector>

#include "site/site.h"

namespace rftrack::web {

/// A zone or an exit as the user wants it. An exit uses only the polygon.
struct AreaEdit {
  std::optional<size_t> index;  ///< Its place in the site's list before the edit; none for a new one.
  Zone zone;
};

/// A change to the part of the site that the page shows. A list that is left out stays as it is.
struct LayoutEdit {
  std::string version;      ///< The `layout_version` that the edit began from.
  std::vector<Node> nodes;  ///< Those to move.
  std::optional<std::vector<AreaEdit>> zones;
  std::optional<std::vector<AreaEdit>> exits;
};

/// As `parse_site`, but its errors name no file and no line, which mean nothing on the page.
Site parse_layout(const std::string& site_text);

/// One of the reader's messages, "FILE:LINE: KEY: problem", from its key on.
std::string without_file_and_line(const std::string& message);

/// Changes whenever a node, zone or exit does. Nothing secret goes into it.
std::string layout_version(const Site& site);

/// The site file's text with the edit made and all else kept. Throws Error if the result is no valid
/// site, or does not read back as what was asked for.
std::string apply_layout_edit(const std::string& site_text, const LayoutEdit& edit);

}  // namespace rftrack::web
