#include <map>

#include "outputs/mqtt/entities.h"
#include "outputs/mqtt/names.h"
#include "outputs/mqtt/retained_set.h"
#include "support/catch.h"

namespace rftrack {
namespace {

using Messages = std::vector<MqttMessage>;

TEST_CASE("any name gives a part of an entity id") {
  CHECK(entity_slug(" Kid's  room_(2) ") == "kid_s_room_2");
  CHECK(entity_slug("Küche, Straße – Łódź") == "kuche_strasse_lodz");
  CHECK(entity_slug("Ku\u0308che") == "kuche");
  CHECK(entity_slug("寝室") == "u5bddu5ba4");
  CHECK(entity_slug(std::string(500, 'a')).size() == 200);
}

TEST_CASE("an entity goes before its value, and availability comes after everything") {
  RetainedSet on_broker;
  for (const char* topic : {"a/old", "z/old/config", "a/kept", "a/availability"}) on_broker.add_stored(topic);
  const Messages wanted{{"a/new", "1"}, {"a/kept", "2"}};
  const MqttMessage online{"a/availability", "online"};
  CHECK(on_broker.update(wanted, online) ==
        Messages{{"z/old/config", ""}, {"a/new", "1"}, {"a/kept", "2"}, {"a/old", ""}, online});
  CHECK(on_broker.update(wanted, online).empty());
  on_broker.doubt("a/kept");
  CHECK(on_broker.update(wanted, online) == Messages{{"a/kept", "2"}});
}

TEST_CASE("each floor has its count, and each person their floor") {
  Site site{.nodes = {{.id = 1, .floor = -1}, {.id = 2, .floor = 1}},
            .mqtt = MqttSettings{.coordinates = true}};
  const Readings readings{.occupancy = Occupancy{1, {}, {{-1, "", 1}, {1, "", 0}}},
                          .people = {Person{.id = 4, .floor = -1}}};
  std::map<std::string, std::string> values;
  for (const auto& [topic, payload] : Entities(site).states(readings)) values[topic] = payload;
  CHECK(values["rftrack/home/floor/-1/occupancy"] == "ON");
  CHECK(values["rftrack/home/floor/-1/count"] == "1");
  CHECK(values["rftrack/home/floor/1/occupancy"] == "OFF");
  CHECK(values["rftrack/home/person/1/floor"] == "-1");
  CHECK(values["rftrack/home/person/2/floor"] == "None");

  site.nodes.front().floor = 1;
  for (const auto& [topic, payload] : Entities(site).states(readings))
    CHECK(topic.find("floor") == topic.npos);
}

}  // namespace
}  // namespace rftrack
