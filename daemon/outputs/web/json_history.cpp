#include "outputs/web/json.h"
#include "outputs/web/json_fields.h"

namespace rftrack::web {
namespace {

Json to_json(const History::Timeline& timeline, double now_s) {
  Json changes = Json::array();
  for (const auto& [t_s, count] : timeline)
    changes.push_back(Json::array({rounded(now_s - t_s, 10), or_null(count)}));
  return changes;
}

Json to_json(const History::Event& event, double now_s) {
  const Person& person = event.track.person;
  return {{"ago_s", rounded(now_s - event.t_s, 10)},
          {"event", event.track.starts ? "start" : "end"},
          {"person", person.id},
          {"x", rounded(person.position_m.x, 100)},
          {"y", rounded(person.position_m.y, 100)},
          {"floor", person.floor},
          {"zone", event.zone.empty() ? Json() : Json(event.zone)},
          {"reason", name_of(event.track.why.reason)}};
}

}  // namespace

std::string encode_timeline(const History& history, double now_s) {
  Json zones = Json::array();
  for (const auto& [name, timeline] : history.zones())
    zones.push_back({{"name", name}, {"changes", to_json(timeline, now_s)}});
  Json events = Json::array();
  for (const History::Event& event : history.events()) events.push_back(to_json(event, now_s));
  return finish({{"on", history.is_on()},
                 {"home", to_json(history.home(), now_s)},
                 {"zones", std::move(zones)},
                 {"events", std::move(events)}});
}

std::string encode_frames(const History& history, double now_s) {
  Json frames = Json::array();
  for (const auto& [t_s, people] : history.frames()) {
    Json places = people ? Json::array() : Json();
    for (const Person& person : people.value_or(std::vector<Person>())) {
      places.push_back(Json::array(
          {person.id, rounded(person.position_m.x, 100), rounded(person.position_m.y, 100), person.floor}));
    }
    frames.push_back(Json::array({rounded(now_s - t_s, 10), std::move(places)}));
  }
  return finish({{"frames", std::move(frames)}});
}

}  // namespace rftrack::web
