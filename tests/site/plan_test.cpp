// Floors, heights, rooms and doors in the site file.

#include "base/error.h"
#include "site/site_file.h"
#include "support/catch.h"

namespace rftrack {
namespace {

using Catch::Matchers::StartsWith;

const std::string kHouse = R"(nodes:
  - {id: 1, x: 0, y: 0, height: 0.3, name: by the sofa}
  - {id: 2, x: 6, y: 5}
  - {id: 3, x: 0, y: 0, floor: 1}
zones:
  - {name: lounge, polygon: [[0, 0], [6, 0], [6, 5], [0, 5]], room: true}
  - {name: bedroom, polygon: [[0, 0], [6, 0], [6, 5], [0, 5]], room: true, floor: 1}
)";
const std::string kStairs = "doors:\n  - {x: 5, y: 2, to_floor: 1}\n";

std::string only_fault(const std::string& text) {
  const Site site = parse_site(text, "s");
  REQUIRE(site.plan_faults.size() == 1);
  return site.plan_faults[0];
}

TEST_CASE("a house is read with its floors, heights, rooms, doors and exits") {
  const Site site = parse_site(kHouse + kStairs + R"(  - {x: 6, y: 1, width: 1.2}
floors: [{floor: 1, name: upstairs, elevation: 2.9}, {floor: 2, name: loft}]
exits: [[[0, 0], [1, 0], [1, 1]], {polygon: [[0, 0], [1, 0], [1, 1]], floor: 1}]
)",
                               "s");
  CHECK(site.nodes[0] == Node{1, {0, 0}, 0, 0.3, "by the sofa"});
  CHECK(site.nodes[2] == Node{3, {0, 0}, 1});
  CHECK(site.storeys() == std::vector<Floor>{{0, "", 0}, {1, "upstairs", 2.9}});
  CHECK(site.elevation_m(2) == Approx(5.7));
  CHECK(site.elevation_m(-1) == Approx(-2.8));
  CHECK(site.doors == std::vector<Door>{{{5, 2}, 0, 1}, {{6, 1}, 0, std::nullopt, 1.2}});
  CHECK(site.exits[0].floor == 0);
  CHECK(site.exits[1].floor == 1);
  CHECK(site.has_rooms(1));
  CHECK(site.plan_faults.empty());
  CHECK(site.warnings.empty());
}

TEST_CASE("each fault of a plan is named with its line") {
  CHECK_THAT(only_fault(kHouse), StartsWith("s:4: nodes: no stairs lead to floor 1"));
  CHECK_THAT(only_fault(kHouse + kStairs + "  - {x: 5, y: 2, floor: 1, to_floor: 2}"),
             StartsWith("s:10: doors: these stairs lead to floor 2, which has no nodes"));
  CHECK_THAT(only_fault(kHouse + kStairs + "  - {x: 3, y: 2}"),
             StartsWith("s:10: doors: this door is 2.0 m from the nearest wall"));
}

TEST_CASE("an impossible height, elevation or number of floors is refused with its line") {
  CHECK_THROWS_WITH(parse_site("nodes:\n- {id: 1, x: 0, y: 0}\n- {id: 2, x: 1, y: 0, height: 30}", "s"),
                    StartsWith("s:3: nodes.height:"));
  CHECK_THROWS_WITH(parse_site(kHouse + "floors: [{floor: 1, elevation: 0}]", "s"),
                    StartsWith("s:8: floors: floor 1 is at 0 m"));
  std::string tower = "nodes:\n";
  for (int id = 1; id <= 5; ++id) tower += fmt::format("- {{id: {0}, x: 0, y: 0, floor: {0}}}\n", id);
  CHECK_THROWS_WITH(parse_site(tower, "s"), StartsWith("s:6: nodes: floor 5 is one more than the limit"));
}

}  // namespace
}  // namespace rftrack
