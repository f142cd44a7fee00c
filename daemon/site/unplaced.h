#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "site/site.h"

namespace rftrack {

// Nodes whose position is not known yet. `setup` lists them without one. `init` gives them stand-ins, so that
// a capture can be replayed at once, and the daemon takes those for none.

/// How `init` starts the comment above its nodes.
constexpr std::string_view kStandInRemark = "# These positions are stand-ins.";

/// The position that `init` makes up for one of `count` nodes.
Point stand_in_m(int id, int count);

/// For `Site::stand_in_ids`. `text` is the file's.
std::vector<int> find_stand_ins(const std::vector<Node>& nodes, std::string_view text);

/// Moves the nodes that have stand-ins to `unplaced`.
void set_stand_ins_aside(Site& site);

/// Which nodes have no real place, what follows from that, and what to do. Empty if all have one.
std::string describe_unplaced(const Site& site);

/// Throws Error unless the site can be tracked. `source_name` is for the message.
void require_places(const Site& site, const std::string& source_name);

}  // namespace rftrack
