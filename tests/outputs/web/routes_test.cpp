#include "outputs/web/routes.h"

#include <rapidcheck.h>

#include <thread>

#include "analysis/simulation/simulator.h"
#include "outputs/web/edit/layout.h"
#include "outputs/web/edit/settings.h"
#include "site/site_file.h"
#include "support/catch.h"

namespace rftrack::web {
namespace {

const std::string kRoom =
    "nodes: [{id: 1, x: 0, y: 0}, {id: 2, x: 6, y: 0}, {id: 3, x: 6, y: 5}, {id: 4, x: 0, y: 5}]\n";

/// Routes, and the daemon behind them reduced to what they can see of it.
struct Home : Control {
  explicit Home(const std::string& extra = "", const std::string& nodes = kRoom)
      : text(nodes + extra), routes(site(), *this) {}

  void calibrate() override { ++calibrations; }
  void adopt(std::shared_ptr<const StoredModel> /*model*/) override { ++adoptions; }
  Knowledge knowledge() const override { return {}; }
  std::string site_text() const override { return text; }
  std::string state_directory() const override { return directory; }
  PreparedSave prepare_save(const std::string& saved) override {
    return {.commit = [this, saved] { save_site(saved); }};
  }
  std::function<std::string()> prepare_report() override { throw Error("none is kept"); }
  void run_aside(std::function<void()> work, std::function<void(std::exception_ptr)> done) override {
    std::exception_ptr failure;
    try {
      work();
    } catch (const Error&) {
      failure = std::current_exception();
    }
    done(failure);
  }

  void save_site(const std::string& saved) {
    text = saved;
    routes.show(site());
  }

  Site site() const { return parse_site(text, "site"); }

  Response ask(const std::string& method, const std::string& route, const std::string& body = "") {
    Response response = routes.handle({.method = method,
                                       .target = "/api/v1/" + route,
                                       .host = "localhost:8080",
                                       .content_type = "application/json",
                                       .body = body});
    if (const auto later = response.later) later([&response](const Response& late) { response = late; });
    return response;
  }

  int status_for(Request request) {
    request.method = "POST";
    request.target = "/api/v1/calibrate";
    return routes.handle(request).status;
  }

  int walk(const std::string& action, size_t spot = 0) {
    return ask("POST", "walk", fmt::format(R"({{"action": "{}", "spot": {}}})", action, spot)).status;
  }

  void pass_time(double seconds) {
    now_s += seconds;
    routes.walk().on_column({.t_s = now_s, .now_s = now_s});
    routes.tick();
  }

  const WalkReport& report() { return routes.walk().report(); }

  std::string text;
  std::string directory;
  int calibrations = 0;
  int adoptions = 0;
  double now_s = 0;
  Routes routes;
};

bool has(const Response& response, std::string_view text) {
  return response.body->find(text) != std::string::npos;
}

}  // namespace

TEST_CASE("only the server's own names and origin are served", "[guard]") {
  Home home("web: {hosts: [Gateway.test]}");
  for (const std::string host :
       {"localhost", "LOCALHOST:1", "127.0.0.1:8080", "[::1]:8080", "gateway.test:443"}) {
    CHECK(home.status_for({.host = host}) == 200);
    CHECK(home.status_for({.host = host, .origin = "https://" + host}) == 200);
  }
  CHECK(home.status_for({.host = "gateway.test:443", .origin = "https://gateway.test"}) == 200);
  const int accepted = home.calibrations;
  for (const char* host : {"", "other.test", "localhost.other.test", "127.0.0.1.other.test", "192.0.2.1",
                           "localhost:1@a.test"}) {
    CHECK(home.status_for({.host = host}) == kForbidden);
  }
  for (const char* origin :
       {"null", "http://other.test", "http://localhost:8081", "http://localhost:8080.test"}) {
    CHECK(home.status_for({.host = "localhost:8080", .origin = origin}) == kForbidden);
  }
  CHECK(home.calibrations == accepted);
}

TEST_CASE("off loopback there must be a good token, and requests must carry it", "[guard]") {
  for (const char* listen :
       {"0.0.0.0:80", "[::]:80", "192.0.2.1:80", "gateway.test:80", "127.0.0.1", "127.0.0.1:65536"}) {
    CHECK_THROWS_AS(Guard({.listen = listen}), Error);
  }
  CHECK_THROWS_AS(Guard({.token = "short"}), Error);
  CHECK_THROWS_AS(Guard({.token_file = "/dev/null"}), Error);

  Home home("web: {listen: '0.0.0.0:80', token: abcdefghijkl}");
  CHECK(home.status_for({.host = "192.0.2.1", .authorization = "Bearer abcdefghijkl"}) == 200);
  CHECK(home.status_for({.host = "192.0.2.1", .protocols = "token.6162636465666768696a6b6c, rftrack.v1"}) ==
        200);
  for (const char* wrong :
       {"", "Bearer ", "Bearer abcdefghijk", "Bearer abcdefghijkla", "Bearer ABCDEFGHIJKL"}) {
    CHECK(home.status_for({.host = "192.0.2.1", .authorization = wrong}) == kUnauthorized);
  }
  CHECK(home.routes.handle({.method = "GET", .target = "/", .host = "192.0.2.1"}).status == 200);
}

TEST_CASE("wrong requests get the status that says why", "[routes]") {
  Home home;
  CHECK(home.ask("GET", "nothing").status == kNotFound);
  CHECK(home.routes.handle({.method = "GET", .target = "/../site.yaml", .host = "localhost"}).status ==
        kNotFound);
  CHECK(home.ask("GET", "calibrate").status == kWrongMethod);
  CHECK(home.ask("GET", "position").status == kUnavailable);
  CHECK(home.ask("PUT", "site", std::string(300'000, ' ')).status == kTooLarge);
  CHECK(home.ask("PUT", "site", std::string(200'000, '[')).status == kBadRequest);
  CHECK(home.ask("PUT", "picture/image", "<svg/>").status == kWrongType);
  CHECK(home.routes.handle({.method = "POST", .target = "/api/v1/walk", .host = "localhost"}).status ==
        kWrongType);
}

TEST_CASE("a damaged body never causes a server error", "[routes]") {
  REQUIRE(rc::check([](uint16_t at, char byte, bool is_walk) {
    Home home;
    std::string body = fmt::format(
        R"({{"action":"start","x":1,"y":2,"nodes":[{{"id":1,"x":0.5,"y":0}}],"zones":[{{"name":"a","exclude":true,)"
        R"("polygon":[[0,0],[1,0],[1,1]]}}],"version":"{}"}})",
        layout_version(home.site()));
    body[at % body.size()] = byte;
    const int status = (is_walk ? home.ask("POST", "walk", body) : home.ask("PUT", "site", body)).status;
    RC_ASSERT(status < kServerError);
    RC_ASSERT(status == 200 || home.text == kRoom);
  }));
}

TEST_CASE("the site goes out without its secrets, and a stale edit is refused", "[routes]") {
  Home home("mqtt: {username: someone, password: hunter2}\n");
  const Response site = home.ask("GET", "site");
  CHECK(has(site, "\"nodes\""));
  CHECK_FALSE((has(site, "hunter2") || has(site, "someone")));

  const std::string move = R"(", "nodes": [{"id": 1, "x": 0.5, "y": 0}]})";
  CHECK(has(home.ask("PUT", "site", R"({"version": ")" + layout_version(home.site()) + move), "\"x\":0.5"));
  const std::string saved = home.text;
  CHECK(home.ask("PUT", "site", *site.body).status == kConflict);
  CHECK(home.text == saved);
}

TEST_CASE("any password is stored as typed, and nothing else changes", "[routes]") {
  const std::vector<std::string> sections{"", "mqtt:\n", "mqtt: {}  # soon\n",
                                          "mqtt: {password_file: old, username: a}\n",
                                          "MQTT:\n  password: old  # mine\n  username: a\n  base_topic: b\n"};
  REQUIRE(rc::check([&] {
    const std::string before = kRoom + *rc::gen::elementOf(sections) + "site: x\n";
    const auto password = *rc::gen::container<std::string>(rc::gen::inRange<char>(1, 127));
    const std::string after = apply_settings_edit(
        before, {.broker = BrokerEdit{.host = "broker", .username = "me", .password = password}});
    const MqttSettings mqtt = parse_site(after, "site").mqtt.value_or(MqttSettings());
    RC_ASSERT(mqtt.password == password && mqtt.password_file.empty() && mqtt.host == "broker");
    RC_ASSERT(after.starts_with(kRoom) && std::ranges::count(after, '#') >= std::ranges::count(before, '#'));
    RC_ASSERT(!parse_site(apply_settings_edit(after, {.removes_broker = true}), "site").mqtt);
  }));
}

TEST_CASE("a picture stored in format 1 opens", "[picture]") {
  const FloorPicture picture("tests/outputs/web/samples/picture-v1");
  REQUIRE((picture.image() && picture.placement()));
  CHECK(picture.content_type() == std::string("image/png"));
  CHECK(picture.placement()->centre_m == Point{3, 2.5});
  CHECK(picture.placement()->width_m == 7.25);
  CHECK(picture.placement()->rotation_deg == -90);
  CHECK(picture.placement()->opacity == 0.5);
}

TEST_CASE("the heat map has the first floor where it always was, and then the others", "[feed]") {
  Home home;
  home.routes.show(HeatMap{{{0, 0}, 1, 2, 1}, {0, 1, 1, 0}, {-1, 2}});
  const Response heat{.body = home.routes.feed().newest(Topic::kHeat)};
  CHECK(has(heat, R"("floor":-1,"other_floors":[{"floor":2,"values":[255,0]}])"));
  CHECK(has(heat, R"("values":[0,255])"));
}

TEST_CASE("a picture that cannot be saved is not shown as saved", "[picture]") {
  Home home;
  home.directory = "/dev/null/state";
  CHECK(home.ask("PUT", "picture/image", "\xff\xd8\xff").status == kUnprocessable);
  CHECK(home.ask("GET", "picture/image").status == kNotFound);
}

TEST_CASE("a viewer that falls behind gets only the newest message of each topic", "[feed]") {
  Feed feed;
  Feed::Cursor cursor;
  for (int n = 1; n <= 100; ++n) feed.post(Topic::kPosition, [n] { return std::to_string(n); });
  feed.post(Topic::kHeat, [] { return "warm"; });
  CHECK(*feed.next(cursor) == "position 100");
  feed.post(Topic::kPosition, [] { return "101"; });
  CHECK(*feed.next(cursor) == "heat warm");
  CHECK(*feed.next(cursor) == "position 101");
  CHECK_FALSE(feed.next(cursor));
}

TEST_CASE("spots cover the floor a room at a time, and keep out of exclusion zones", "[walk]") {
  const std::vector<Spot> spots = plan_spots(parse_site(kRoom + R"(zones:
  - {name: left, polygon: [[0, 0], [2.5, 0], [2.5, 5], [0, 5]]}
  - {name: fan, exclude: true, polygon: [[5, 4], [6, 4], [6, 5], [5, 5]]})",
                                                        "site"));
  int doors = 0;
  for (size_t index = 0; index < spots.size(); ++index) {
    const auto [x, y] = spots[index].position_m;
    CHECK((x > 0 && x < 6 && y > 0 && y < 5 && (x < 5 || y < 4)));
    CHECK(spots[index].held_out == (index >= spots.size() - 8));
    if (index > 0 && !spots[index].held_out) doors += (x < 2.5) != (spots[index - 1].position_m.x < 2.5);
  }
  CHECK(doors == 1);
  for (const Point place : {Point{0.3, 0.3}, Point{3, 2.5}, Point{5.7, 0.3}, Point{0.3, 4.7}}) {
    CHECK(std::any_of(spots.begin(), spots.end(),
                      [&](const Spot& s) { return distance(s.position_m, place) < 0.9; }));
  }
  CHECK(plan_spots({.nodes = {{1, {0, 0}}, {2, {50, 0}}, {3, {0, 40}}}}).size() <= 56);
  CHECK_THROWS_AS(plan_spots({.nodes = {{1, {0, 0}}, {2, {5, 5}}}}), Error);
}

TEST_CASE("a walk keeps taps in filter time, and can skip and go back", "[walk]") {
  Home home;
  CHECK(home.walk("arrive") == kConflict);
  REQUIRE(home.walk("start") == 200);
  CHECK(home.walk("start") == kConflict);
  CHECK(home.walk("arrive") == kConflict);  // No data yet.

  home.pass_time(100);
  REQUIRE(home.ask("POST", "walk", R"({"action": "arrive", "spot": 0, "x": 1, "y": 2})").status == 200);
  CHECK(home.report().spots[0].arrived_s == 100);
  CHECK(home.report().spots[0].position_m == Point{1, 2});
  home.pass_time(kStayS - 0.1);
  CHECK(home.report().state == WalkState::kStaying);
  home.pass_time(0.2);
  CHECK(home.walk("arrive", 0) == kConflict);  // A second tap for the same spot.
  CHECK(home.walk("finish", 1) == kConflict);
  CHECK(home.walk("back", 1) == 200);
  CHECK_FALSE(home.report().spots[0].arrived_s);

  SECTION("skipping every spot ends it with a reason") {
    const size_t spots = home.report().spots.size();
    for (size_t spot = 0; spot < spots; ++spot) home.walk("skip", spot);
    CHECK(has(home.ask("GET", "walk"), "Too many spots were skipped"));
  }
  SECTION("so does moving a node") {
    home.save_site("nodes: [{id: 1, x: 0, y: 0}, {id: 2, x: 6, y: 1}]");
    CHECK(has(home.ask("GET", "walk"), "nodes were moved"));
  }
  SECTION("and so does running out of room") {
    for (size_t column = 0; column < ColumnLog::kMaxColumns; column += 10'000) {
      for (int n = 0; n < 10'000; ++n) home.routes.walk().on_column({.now_s = 200});
      home.routes.tick();
    }
    CHECK(has(home.ask("GET", "walk"), "took too long"));
  }
  CHECK(home.report().state == WalkState::kFailed);
  CHECK(home.adoptions == 0);
}

TEST_CASE("a walk's model is adopted only if it does better on the held-out spots", "[walk]") {
  const bool taps_are_true = GENERATE(true, false);
  std::string nodes = "nodes:\n";
  for (const Node& node : random_site(14, 4, 30, 1).nodes) {
    nodes += fmt::format("  - {{id: {}, x: {}, y: {}}}\n", node.id, node.position_m.x, node.position_m.y);
  }
  Home home("network: {channels: [26, 16, 21, 11]}", nodes);
  REQUIRE(home.walk("start") == 200);
  const std::vector<Spot> spots = home.report().spots;
  std::vector<TimedPoint> route{{20, spots[1].position_m}};
  for (const Spot& spot : spots) {
    const double arrival_s = route.back().t_s + distance(route.back().position_m, spot.position_m) / 0.8;
    route.insert(route.end(), {{arrival_s, spot.position_m}, {arrival_s + 3, spot.position_m}});
  }

  Simulator simulator(make_home(home.site()), route_scenario(route));
  for (Column column; home.report().state != WalkState::kTraining && simulator.next(column);) {
    home.routes.walk().on_column(column);
    home.routes.tick();
    const size_t spot = home.report().current;
    if (home.report().state != WalkState::kWalking || column.now_s < route[2 * spot + 1].t_s + 0.3) continue;
    WalkCommand tap{.action = WalkCommand::Action::kArrive, .spot = spot};
    if (!taps_are_true && !spots[spot].held_out) tap.position_m = spots[(spot + 9) % spots.size()].position_m;
    home.routes.walk().obey(tap, home.site());
  }
  REQUIRE(home.report().state == WalkState::kTraining);
  while (home.report().state == WalkState::kTraining) {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));  // As the server's timer does.
    home.routes.tick();
  }

  const WalkResult result = home.report().result.value_or(WalkResult{});
  CAPTURE(home.report().failure, result.before_m, result.after_m);
  REQUIRE(home.report().state == WalkState::kDone);
  CHECK(result.is_better() == taps_are_true);
  CHECK(home.adoptions == (taps_are_true ? 1 : 0));
}

}  // namespace rftrack::web
