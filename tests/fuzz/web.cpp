// Web requests, without the sockets. The first byte turns the token on or off. Requests follow, each ended by
// a form feed: the fields of web::Request, one to a line, and then the body.
#include <spdlog/spdlog.h>

#include "fuzz/fuzz.h"
#include "outputs/web/edit/layout.h"
#include "outputs/web/routes.h"
#include "site/site_file.h"

namespace rftrack::fuzz {
namespace {

constexpr std::string_view kSiteText = R"(# A home.
nodes:
  - {id: 1, x: 0, y: 0}
  - {id: 2, x: 4, y: 0}  # By the door.
  - {id: 3, x: 4, y: 3}
  - {id: 4, x: 0, y: 3}
zones:
  - {name: hall, polygon: [[0, 0], [2, 0], [2, 2]]}
)";

/// A daemon that keeps its site in memory.
class MemoryControl : public Control {
 public:
  void calibrate() override {}
  void adopt(std::shared_ptr<const StoredModel> /*model*/) override {}
  Knowledge knowledge() const override { return {}; }
  std::string site_text() const override { return text_; }
  std::string state_directory() const override { return ""; }

  std::function<std::string()> prepare_report() override { throw Error("none is kept"); }

  PreparedSave prepare_save(const std::string& text) override {
    const Site site = parse_site(text, "site.yaml");
    require(!site.web && site.publish == PublishSettings() && site.tracker.model.empty() &&
                site.mqtt.value_or(MqttSettings()).password_file.empty(),
            "the page changes no key that names a file or an address to listen on");
    return {.commit = [this, text] { text_ = text; }};
  }

  void run_aside(std::function<void()> work, std::function<void(std::exception_ptr)> done) override {
    work();
    done(nullptr);
  }

 private:
  std::string text_{kSiteText};
};

std::string_view take_until(char end, std::string_view& input) {
  const std::string_view part = input.substr(0, input.find(end));
  input.remove_prefix(std::min(part.size() + 1, input.size()));
  return part;
}

const Site& first_site() {
  static const Site site = parse_site(kSiteText, "site.yaml");
  return site;
}

}  // namespace

std::vector<std::string> seeds() {
  const auto request = [](std::string_view method, std::string_view route, std::string_view body = "") {
    return fmt::format(
        "{}\n/{}\nlocalhost:8080\nhttp://localhost:8080\nBearer "
        "a-token-to-fuzz\ntoken.61\napplication/json\n{}\f",
        method, route, body);
  };
  const std::string edit =
      R"({"version":")" + web::layout_version(first_site()) +
      R"(","nodes":[{"id":2,"x":4.5,"y":0}],"exits":[{"polygon":[[0,0],[1,0],[1,1]]}],)"
      R"("zones":[{"index":0,"name":"a: #b","exclude":true,"polygon":[[0,0],[2,0],[2,3]]}]})";
  const auto walk = [&](std::string_view body) { return request("POST", "api/v1/walk", body); };
  return {"1" + request("GET", "") + request("GET", "api/v1/site?x") + request("GET", "api/v1/live"),
          "0" + request("PUT", "api/v1/site", edit),
          "0" +
              request("PUT", "api/v1/settings",
                      R"({"pets":true,"mqtt":{"host":"a:1","username":"b","password":"c"}})") +
              request("GET", "api/v1/history"),
          "1" + request("POST", "api/v1/calibrate", "{}") + request("GET", "api/v1/status"),
          "0" + request("PUT", "api/v1/picture/image", "\x89PNG\r\n\x1A\n0123456789abcdef") +
              request("PUT", "api/v1/picture", R"({"x":1,"y":1,"width_m":5,"rotation_deg":0,"opacity":1})") +
              request("GET", "api/v1/picture/image") + request("DELETE", "api/v1/picture"),
          "0" + walk(R"({"action":"start"})") + walk(R"({"action":"skip","spot":0})") +
              walk(R"({"action":"back"})") + walk(R"({"action":"arrive","x":1,"y":2})") +
              walk(R"({"action":"finish"})") + walk(R"({"action":"cancel"})")};
}

void test_input(std::string_view input) {
  spdlog::set_level(spdlog::level::off);
  Site site = first_site();
  if (take_byte(input) % 2 == 1) site.web = WebSettings{.token = "a-token-to-fuzz"};
  MemoryControl control;
  web::Routes routes(site, control);
  Column column{.rss_dbm = {kNotHeard, -60, -61, -62}};
  while (!input.empty()) {
    std::string_view text = take_until('\f', input);
    web::Request request;
    for (std::string* field : {&request.method, &request.target, &request.host, &request.origin,
                               &request.authorization, &request.protocols, &request.content_type}) {
      *field = take_until('\n', text);
    }
    request.body = text;
    column.t_s = column.now_s += 1;
    routes.walk().on_column(column);
    web::Response response = routes.handle(request);
    if (const auto later = response.later) later([&response](const web::Response& late) { response = late; });
    require(response.status != web::kServerError && response.body, "no request is a server error");
    if (site.web && response.status == 200 && request.target.starts_with("/api/")) {
      require(
          request.authorization.find(site.web->token) != std::string::npos || request.protocols.size() > 30,
          "the routes need the token");
    }
  }
}

}  // namespace rftrack::fuzz
