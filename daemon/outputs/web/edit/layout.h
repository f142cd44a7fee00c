#pragma once

#include <optional>
#include <string>
#include <vector>

#include "site/site.h"

namespace rftrack::web {

// A client that knows nothing of floors, heights and rooms leaves them out, and the site keeps its own.

struct NodeEdit {
  Node node;
  bool keeps_floor = false;
  bool keeps_height = false;
  bool keeps_name = true;
};

/// A zone or an exit as the user wants it. An exit uses only the polygon and the floor.
struct AreaEdit {
  std::optional<size_t> index;  ///< Its place in the site's list before the edit; none for a new one.
  Zone zone;
  bool keeps_floor = false;
  bool keeps_room = false;
};

struct DoorEdit {
  std::optional<size_t> index;
  Door door;
};

/// A change to the part of the site that the page shows. A list that is left out stays as it is.
struct LayoutEdit {
  std::string version;          ///< The `layout_version` that the edit began from.
  std::vector<NodeEdit> nodes;  ///< Those to place, move or name.
  std::optional<std::vector<AreaEdit>> zones;
  std::optional<std::vector<AreaEdit>> exits;
  std::optional<std::vector<DoorEdit>> doors;
  std::optional<std::vector<Floor>> floors;  ///< Elevations are not edited.
  std::vector<NodeEdit> unplaced;            ///< Those to be without a place.
  std::vector<int> added_ids;  ///< New to the site, and without a place unless `nodes` gives one.
  std::vector<int> removed_ids;
};

/// Every floor that the site lists or has anything on, lowest first. Floor 0 too, while nodes are being
/// placed.
std::vector<Floor> drawn_floors(const Site& site);

/// As `parse_site`, but stand-ins are no places, and errors name no file or line, which mean nothing on the
/// page.
Site parse_layout(const std::string& site_text);

/// One of the reader's messages, "FILE:LINE: KEY: problem", from its key on.
std::string without_file_and_line(const std::string& message);

/// Changes whenever a node, zone, exit, door or floor does. Nothing secret goes into it.
std::string layout_version(const Site& site);

/// The site file's text with the edit made and all else kept. Throws Error if the result is no valid
/// site, or does not read back as what was asked for.
std::string apply_layout_edit(const std::string& site_text, const LayoutEdit& edit);

}  // namespace rftrack::web
