#include "outputs/web/edit/layout.h"

#include <rapidcheck.h>

#include <algorithm>

#include "base/error.h"
#include "site/site_file.h"
#include "support/catch.h"

namespace rftrack::web {
namespace {

const Polygon kTriangle{{0, 0}, {1, 0}, {0, 1.5}};

/// The edit that changes nothing.
LayoutEdit as_it_is(const std::string& text) {
  const Site site = parse_site(text, "site");
  LayoutEdit edit{.zones = std::vector<AreaEdit>(),
                  .exits = std::vector<AreaEdit>(),
                  .doors = std::vector<DoorEdit>(),
                  .floors = drawn_floors(site)};
  for (const Node& node : site.nodes) edit.nodes.push_back({node});
  for (const Zone& zone : site.zones) edit.zones->push_back({edit.zones->size(), zone});
  for (const Exit& exit : site.exits)
    edit.exits->push_back({edit.exits->size(), {.polygon_m = exit.polygon_m, .floor = exit.floor}});
  for (const Door& door : site.doors) edit.doors->push_back({edit.doors->size(), door});
  return edit;
}

std::string edited(const std::string& text, const std::function<void(LayoutEdit&)>& change) {
  LayoutEdit edit = as_it_is(text);
  change(edit);
  return apply_layout_edit(text, edit);
}

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  return text.replace(text.find(from), from.size(), to);
}

void add_den(LayoutEdit& edit) {
  edit.zones->push_back({.zone = {"den", kTriangle}});
}

const std::string kDen = R"({name: "den", polygon: [[0, 0], [1, 0], [0, 1.5]]})";
const std::string kNodes = "nodes: [{id: 1, x: 0, y: 0}, {id: 2, x: 4, y: 3}]\n";

// Every comment has a tag of its own, from c0 to c9.
const std::string kBlock = R"(# c0 Küche
site: 'it''s # no comment'
nodes:
- id: 2   # c1
  y: "3"
  x: 4.00
- {id: 1, x: 0, y: 0}  # c2
zones:   # c3
  # c4
  - name: the
      hall  # c5
    polygon:
    - [0, 0]  # c6
    - - 2
      - 0
    - [2, 2]
  - exclude: true
    polygon: &fan [[1, 1], [2, 1], [2, 2]]
    name: >-
      fan # 1

  - {name: "a \"#\" b", polygon: [[3, 0], [4, 0], [4, 1]]}  # c7
exits:
  - - [0, 0]  # c8
    - [1, 0]
    - [1, 1]
mqtt: {password: hunter2}  # c9)";

const std::string kFlow = R"({ # c0
  "nodes": [{"id": 1, "x": 0, "y": 0},  # c1
            {"id": 2, "x": 4, "y": 3}],  # c2
  "zones": [  # c3
    {"name": "a", "polygon": [[0, 0],  # c4
                              [2, 0], [2, 2],]},  # c5
    {name: b, polygon: [[1, 1], [2, 1], [2, 2]], exclude: false}, {name: c, polygon: [[1, 1], [2, 1], [2, 3]]}
    # c6
    , {name: d, polygon: [[1, 1], [2, 1], [2, 4]]}  # c7
  ],
  exits: ~,  # c8
  mqtt: {password: hunter2}
}  # c9
)";

}  // namespace

TEST_CASE("an edit changes only the text that it must", "[layout]") {
  CHECK(edited(kBlock, [](LayoutEdit&) {}) == kBlock);
  CHECK(edited(kBlock, [](LayoutEdit& e) { e.nodes[1].node.position_m.y = 2.85; }) ==
        replaced(kBlock, "\"3\"", "2.85"));
  CHECK(edited(kBlock, [](LayoutEdit& e) { e.zones->at(0).zone.polygon_m[1].x = 2.5; }) ==
        replaced(kBlock, "- - 2", "- - 2.5"));
  CHECK(edited(kBlock, [](LayoutEdit& e) { e.zones->at(0).zone.name = "Flur: #1"; }) ==
        replaced(kBlock, "the\n      hall", "\"Flur: #1\""));
  CHECK(edited(kBlock, add_den) == replaced(kBlock, "# c7\n", "# c7\n  - " + kDen + "\n"));
  CHECK(edited(kFlow, [](LayoutEdit& e) { e.zones->at(1).zone.exclude = true; }) ==
        replaced(kFlow, "false", "true"));
}

TEST_CASE("the first zone makes its list, wherever the file leaves room for it", "[layout]") {
  CHECK(edited(kNodes, add_den) == kNodes + "zones:\n  - " + kDen + "\n");
  for (const std::string empty : {"", " []", " ~", " null"}) {
    CHECK(edited(fmt::format("zones:{}  # rooms\n{}", empty, kNodes), add_den) ==
          fmt::format("zones:  # rooms\n  - {}\n{}", kDen, kNodes));
  }
  CHECK(edited("{" + kNodes + "}", add_den) == replaced("{" + kNodes + "}", "]", "], zones: [" + kDen + "]"));
}

TEST_CASE("a deleted zone takes its lines and leaves its comments", "[layout]") {
  const auto drop_first = [](LayoutEdit& e) { e.zones->erase(e.zones->begin()); };
  const std::string second = "  - " + replaced(kDen, "den", "loft") + "\n";
  const std::string first = "  - name: hall  # by the door\n    polygon: [[0, 0], [1, 0], [1, 1]]\n";
  CHECK(edited(kNodes + "zones:\n" + first + second, drop_first) ==
        kNodes + "zones:\n  # by the door\n" + second);
  CHECK(edited(kNodes + "zones:\n" + second, drop_first) == kNodes + "zones: []\n");
}

TEST_CASE("a file saved on Windows, or indented with tabs, can be edited", "[layout]") {
  const std::string windows = "\xef\xbb\xbf# home\r\n" + replaced(kNodes, "\n", "\r\n");
  CHECK(edited(windows, add_den) == windows + "zones:\r\n  - " + kDen + "\r\n");
  const std::string tabs = "nodes:\n\t- {id: 1, x: 0, y: 0}\n\t- {id: 2, x: 4, y: 3}\n";
  CHECK(parse_site(edited(tabs, add_den), "site").zones.size() == 1);
}

TEST_CASE("a key is added, changed in any letter case or removed, and its neighbours stay", "[layout]") {
  const std::string text =
      "nodes:\n- {height: 1, id: 1, x: 0, y: 0, name: sofa}\n"
      "- id: 2  # hall\n  height: 2\n  X: 4\n  y: 3\n  Floor: 1\n"
      "floors: [{floor: 1, elevation: 3.1}]\n";
  CHECK(edited(text, [](LayoutEdit&) {}) == text);
  CHECK(edited(text, [](LayoutEdit& e) { e.nodes[0].node.height_m.reset(); }) ==
        replaced(text, "height: 1, ", ""));
  CHECK(edited(text, [](LayoutEdit& e) { e.nodes[1].node.height_m.reset(); }) ==
        replaced(text, "  height: 2\n", ""));
  CHECK(edited(text, [](LayoutEdit& e) { e.nodes[0].node.floor = 1; }) ==
        replaced(text, "sofa", "sofa, floor: 1"));
  CHECK(edited(text, [](LayoutEdit& e) { e.nodes[1].node.floor = 0; }) ==
        replaced(text, "Floor: 1", "Floor: 0"));
  CHECK(edited(text, [](LayoutEdit& e) { e.floors->at(1).name = "loft"; }) ==
        replaced(text, "3.1", "3.1, name: \"loft\""));
}

TEST_CASE("an edit that is wrong, or would change something else too, is refused", "[layout]") {
  const std::string shared = "nodes: [{id: 1, x: &wall 0, y: 0}, {id: 2, x: *wall, y: 3}]";
  CHECK_THROWS_AS(edited(shared, [](LayoutEdit& e) { e.nodes[0].node.position_m.x = 1; }), Error);
  CHECK(edited(shared, [](LayoutEdit& e) { e.nodes[1].node.position_m.x = 1; }) ==
        replaced(shared, "*wall", "1"));
  CHECK_THROWS_AS(edited(kFlow, [](LayoutEdit& e) { e.zones->at(0).zone.name = "b"; }), Error);
  CHECK_THROWS_AS(edited(kFlow, [](LayoutEdit& e) { e.zones->at(0).zone.polygon_m.pop_back(); }), Error);
  CHECK_THROWS_AS(edited(kFlow, [](LayoutEdit& e) { e.zones->at(0).index = 1; }), Error);
  CHECK_THROWS_AS(edited(kFlow, [](LayoutEdit& e) { e.zones->at(0).index = 4; }), Error);
  CHECK_THROWS_AS(edited(kFlow, [](LayoutEdit& e) { e.nodes[0].node.id = 3; }), Error);
}

TEST_CASE("any run of edits reads back as asked, and keeps every comment and setting", "[layout]") {
  REQUIRE(rc::check([] {
    const auto pick = [](int count) { return *rc::gen::resize(100, rc::gen::inRange(0, count)); };
    const std::vector<std::string> awkward{"null", "a: b", "#x", "\"'\\", "[{,}]", "&a *b", "Küche ☕", "- 1"};
    std::string text = pick(2) == 0 ? kBlock : kFlow;
    int names = 0;
    const auto new_name = [&] { return fmt::format("{}{}", awkward[pick(8)], ++names); };
    for (int round = 0; round < 3; ++round) {
      LayoutEdit edit = as_it_is(text);
      edit.nodes[1].node.position_m.x = 4 + pick(100) / 20.0;
      for (NodeEdit& move : edit.nodes) {
        move.node.floor = pick(2);
        move.node.height_m = pick(2) == 0 ? std::optional(pick(9) / 4.0) : std::nullopt;
      }
      std::erase_if(*edit.doors, [&](const DoorEdit&) { return pick(3) == 0; });
      edit.doors->emplace_back();
      for (DoorEdit& door : *edit.doors)
        door.door = {
            {1.0 * pick(2), 2}, pick(2), pick(2) == 0 ? std::optional(2) : std::nullopt, 0.9 + pick(2)};
      for (Floor& floor : *edit.floors) floor.name = pick(2) == 0 ? new_name() : "";
      for (std::vector<AreaEdit>* areas : {&*edit.zones, &*edit.exits}) {
        std::erase_if(*areas, [&](const AreaEdit&) { return pick(3) == 0; });
        for (AreaEdit& area : *areas) {
          if (pick(3) == 0) area.zone.name = new_name();
          if (pick(3) == 0) area.zone.exclude = !area.zone.exclude;
          if (pick(3) == 0) area.zone.room = !area.zone.room;
          if (pick(3) == 0) area.zone.floor = pick(2);
          if (pick(3) == 0) area.zone.polygon_m[0].y -= 0.35;
          if (pick(3) == 0) area.zone.polygon_m.push_back({-1.0 - round, 7});
        }
        for (int added = pick(3); added > 0; --added) areas->push_back({.zone = {new_name(), kTriangle}});
      }
      RC_LOG() << text << "\n";
      text = apply_layout_edit(text, edit);

      const Site site = parse_site(text, "site");
      for (const Floor& floor : *edit.floors)
        RC_ASSERT(floor.name.empty() || std::ranges::count(site.floors, floor) == 1);
      Site wanted{.floors = site.floors};
      for (const NodeEdit& move : edit.nodes) wanted.nodes.push_back(move.node);
      for (const DoorEdit& door : *edit.doors) wanted.doors.push_back(door.door);
      for (const AreaEdit& area : *edit.zones) wanted.zones.push_back(area.zone);
      for (const AreaEdit& area : *edit.exits) wanted.exits.push_back({area.zone.polygon_m, area.zone.floor});
      RC_ASSERT(layout_version(site) == layout_version(wanted));
      RC_ASSERT(site.mqtt->password == "hunter2");
      for (int tag = 0; tag < 10; ++tag) RC_ASSERT(text.find(fmt::format("# c{}", tag)) != std::string::npos);
    }
  }));
}

}  // namespace rftrack::web
