#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "estimate/correction.h"
#include "layout/room_coverage.h"
#include "outputs/output.h"
#include "outputs/web/edit/layout.h"
#include "outputs/web/edit/settings.h"
#include "outputs/web/floor_picture.h"
#include "outputs/web/history.h"
#include "outputs/web/walk/guided_walk.h"
#include "outputs/web/walk/test_walk.h"

namespace rftrack::web {

// The JSON that only the page uses; outputs/messages.h has the rest. Decoders throw Refusal.

std::string encode_error(std::string_view text);

/// The name and the layout. No setting is sent, so no secret can be.
std::string encode_site(const Site& site, bool can_undo);
LayoutEdit decode_layout_edit(const std::string& text);
std::string encode_preview(const Site& site, const std::vector<MovedNode>& moved, bool ends_walk);

/// Of a password, it says only whether there is one.
std::string encode_settings(const Site& site);
SettingsEdit decode_settings_edit(const std::string& text);

/// Times are given as seconds before `now_s`.
std::string encode_timeline(const History& history, double now_s);
std::string encode_frames(const History& history, double now_s);

std::string encode_heat_map(const HeatMap& heat_map);
std::string encode_links(const std::vector<LinkHealth>& links);

/// One floor's picture, and then every floor's.
std::string encode_pictures(const std::map<int, FloorPicture>& pictures, int floor);
std::string encode_placement(const Placement& placement);
Placement decode_placement(const std::string& text);

std::string encode_walk(const WalkReport& report, const Site& site);
WalkCommand decode_walk_command(const std::string& text);

std::string encode_test_walk(const TestWalk& walk);

/// None while it is being worked out.
std::string encode_coverage(const std::optional<std::vector<RoomCoverage>>& rooms);

}  // namespace rftrack::web
