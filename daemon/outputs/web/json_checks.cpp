#include "outputs/web/json.h"
#include "outputs/web/json_fields.h"

namespace rftrack::web {
namespace {

Json with_place(Json object, Place place) {
  object["x"] = rounded(place.position_m.x, 100);
  object["y"] = rounded(place.position_m.y, 100);
  object["floor"] = place.floor;
  return object;
}

Json name_or_null(const std::string& name) {
  return name.empty() ? Json() : Json(name);
}

}  // namespace

std::string encode_test_walk(const TestWalk& walk) {
  Json spots = Json::array();
  for (const TestStop& stop : walk.stops())
    spots.push_back(
        with_place({{"room", name_or_null(stop.name)}, {"seen", !stop.seen.empty()}}, stop.place));
  Json corrections = Json::array();
  for (const Node& node : walk.result().corrected_nodes)
    corrections.push_back(with_place({{"id", node.id}}, {node.position_m, node.floor}));
  return finish({{"state", name_of(walk.state())},
                 {"spots", spots},
                 {"spot", walk.current()},
                 {"verdict", verdict_name(walk.result().verdict)},
                 {"message", walk.result().message},
                 {"corrections", corrections}});
}

std::string encode_coverage(const std::optional<std::vector<RoomCoverage>>& rooms) {
  Json entries = rooms ? Json::array() : Json();
  for (const RoomCoverage& room : rooms.value_or(std::vector<RoomCoverage>())) {
    entries.push_back(
        {{"name", name_or_null(room.name)},
         {"floor", room.floor},
         {"links", room.links},
         {"mean_m", rounded(room.mean_m, 100)},
         {"thin", room.thin},
         {"extra", room.extra ? with_place({{"mean_m", rounded(room.extra->mean_m, 100)}}, room.extra->place)
                              : Json()}});
  }
  return finish({{"rooms", entries}});
}

}  // namespace rftrack::web
