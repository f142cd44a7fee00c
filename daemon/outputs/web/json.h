#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "estimate/correction.h"
#include "outputs/output.h"
#include "outputs/web/edit/layout.h"
#include "outputs/web/floor_picture.h"
#include "outputs/web/walk/guided_walk.h"

namespace rftrack::web {

// The JSON that only the page uses; outputs/messages.h has the rest. Decoders throw Refusal.

std::string encode_error(std::string_view text);

/// The name and the layout. No setting is sent, so no secret can be.
std::string encode_site(const Site& site, bool can_undo);
LayoutEdit decode_layout_edit(const std::string& text);
std::string encode_preview(const Site& site, const std::vector<MovedNode>& moved, bool ends_walk);

std::string encode_heat_map(const HeatMap& heat_map);
std::string encode_links(const std::vector<LinkHealth>& links);

/// One floor's picture, and then every floor's.
std::string encode_pictures(const std::map<int, FloorPicture>& pictures, int floor);
std::string encode_placement(const Placement& placement);
Placement decode_placement(const std::string& text);

std::string encode_walk(const WalkReport& report, const Site& site);
WalkCommand decode_walk_command(const std::string& text);

}  // namespace rftrack::web
