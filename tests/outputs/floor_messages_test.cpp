#include "outputs/messages.h"
#include "support/catch.h"

namespace rftrack {
namespace {

/// A message without its envelope.
std::string from(const std::string& field, const std::string& json) {
  return json.substr(json.find('"' + field + '"'));
}

TEST_CASE("a position gives the floor only where there are several") {
  Positions positions{.people = {{.id = 7, .position_m = {1, 2}, .floor = -1}}, .zones = {"den"}};
  CHECK(from("people", position_json({}, positions)) ==
        R"("people":[{"id":7,"x":1.0,"y":2.0,"vx":0.0,"vy":0.0,"cov":[0.0,0.0,0.0],)"
        R"("probability":1.0,"moving":false,"zone":"den"}]})");
  positions.several_floors = true;
  CHECK(position_json({}, positions).find(R"("y":2.0,"floor":-1,)") != std::string::npos);
}

TEST_CASE("a zone message lists floors only where there are several") {
  Occupancy occupancy{1, {{"den", 1, 1}}};
  CHECK(from("count", zone_json({}, 0, occupancy)) ==
        R"("count":1,"zones":[{"name":"den","occupied":true,"count":1}]})");
  occupancy.floors = {{0, "", 0}, {1, "loft", 1}};
  CHECK(from("zones", zone_json({}, 0, occupancy)) ==
        R"("zones":[{"name":"den","floor":1,"occupied":true,"count":1}],)"
        R"("floors":[{"floor":0,"name":null,"occupied":false,"count":0},)"
        R"({"floor":1,"name":"loft","occupied":true,"count":1}]})");
}

}  // namespace
}  // namespace rftrack
