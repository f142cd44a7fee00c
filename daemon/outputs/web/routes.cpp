#include "outputs/web/routes.h"

#include <algorithm>
#include <charconv>

#include "base/logging.h"
#include "base/text.h"
#include "estimate/correction.h"
#include "outputs/web/edit/layout.h"
#include "outputs/web/json.h"
#include "outputs/web/page_files.h"

namespace rftrack::web {
namespace {

constexpr std::string_view kApi = "/api/";
constexpr std::string_view kLivePath = "/api/v1/live";
constexpr size_t kMaxJsonBytes = 256 * 1024;

std::string_view path_of(const Request& request) {
  return std::string_view(request.target).substr(0, request.target.find('?'));
}

const char* page_file_type(std::string_view name) {
  if (name.ends_with(".js")) return "text/javascript; charset=utf-8";
  if (name.ends_with(".css")) return "text/css; charset=utf-8";
  if (name.ends_with(".svg")) return "image/svg+xml";
  return "text/html; charset=utf-8";
}

/// A form on another site cannot send this type, which backs up the Origin check.
const std::string& json_body(const Request& request) {
  if (!lower_case(request.content_type).starts_with("application/json")) {
    throw Refusal(kWrongType, "Send the body with Content-Type: application/json.");
  }
  return request.body;
}

}  // namespace

Response to_response(const Refusal& refusal) {
  return {.status = refusal.status(),
          .body = make_body(encode_error(refusal.what())),
          .asks_for_token = refusal.asks_for_token()};
}

struct Routes::Route {
  std::string_view method;
  std::string_view path;
  Response (Routes::*answer)(const Request&);
  size_t max_body_bytes = 0;
};

template <Topic kTopic>
Response Routes::get(const Request& /*request*/) {
  Body message = feed_.newest(kTopic);
  if (!message) throw Refusal(kUnavailable, "There is nothing to report yet.");
  return {.body = std::move(message)};
}

const Routes::Route& Routes::find_route(const Request& request) {
  static constexpr Route kRoutes[] = {
      {"GET", "/", &Routes::get_page_file},
      {"GET", kLivePath, &Routes::get_live},
      {"POST", kLivePath, &Routes::post_live},
      {"GET", "/api/v1/status", &Routes::get<Topic::kStatus>},
      {"GET", "/api/v1/position", &Routes::get<Topic::kPosition>},
      {"GET", "/api/v1/zone", &Routes::get<Topic::kZone>},
      {"GET", "/api/v1/site", &Routes::get<Topic::kSite>},
      {"PUT", "/api/v1/site", &Routes::put_site, kMaxJsonBytes},
      {"POST", "/api/v1/site/preview", &Routes::post_preview, kMaxJsonBytes},
      {"POST", "/api/v1/site/undo", &Routes::post_undo, kMaxJsonBytes},
      {"POST", "/api/v1/calibrate", &Routes::post_calibrate, kMaxJsonBytes},
      {"GET", "/api/v1/picture", &Routes::get_picture},
      {"PUT", "/api/v1/picture", &Routes::put_placement, kMaxJsonBytes},
      {"DELETE", "/api/v1/picture", &Routes::delete_picture},
      {"GET", "/api/v1/picture/image", &Routes::get_image},
      {"PUT", "/api/v1/picture/image", &Routes::put_image, FloorPicture::kMaxBytes},
      {"GET", "/api/v1/walk", &Routes::get<Topic::kWalk>},
      {"POST", "/api/v1/walk", &Routes::post_walk, kMaxJsonBytes},
  };
  const std::string_view path = path_of(request).starts_with(kApi) ? path_of(request) : "/";
  const std::string method = request.method == "HEAD" ? "GET" : request.method;
  std::string allowed;
  for (const Route& route : kRoutes) {
    if (route.path != path) continue;
    if (route.method == method) return route;
    allowed += fmt::format("{}{}", allowed.empty() ? "" : " or ", route.method);
  }
  if (allowed.empty()) throw Refusal(kNotFound, "There is no such route.");
  throw Refusal(kWrongMethod, "This route takes {}.", allowed);
}

Routes::Routes(const Site& site, Control& control)
    : control_(control), guard_(site.web.value_or(WebSettings{})), walk_(control) {
  show(site);
}

void Routes::admit(const Request& request, uint64_t body_bytes) {
  // The page's own files hold nothing private. It needs them to ask for the token, and to say what is wrong
  // with a proxy, so only their Host is checked.
  const bool is_api = path_of(request).starts_with(kApi);
  try {
    guard_.check_source({.host = request.host, .origin = is_api ? request.origin : ""});
  } catch (const Refusal& refusal) {
    if (proxy_log_.allow()) log_warning("refused a web request: {}", refusal.what());
    throw;
  }
  if (is_api) guard_.check_token(request);
  const size_t limit = find_route(request).max_body_bytes;
  if (body_bytes > limit) throw Refusal(kTooLarge, "The body may be {} KiB at most.", limit / 1024);
}

Response Routes::handle(const Request& request) {
  try {
    admit(request, request.body.size());
    return (this->*find_route(request).answer)(request);
  } catch (const Refusal& refusal) {
    return to_response(refusal);
  } catch (const Error& error) {
    return to_response({kUnprocessable, "{}", error.what()});
  } catch (const std::exception& error) {
    return to_response({kServerError, "{}", error.what()});
  }
}

bool Routes::is_live_feed(const Request& request) {
  return path_of(request) == kLivePath;
}

void Routes::tick() {
  if (!walk_.advance()) return;
  show_walk();
  // Undoing the save must not replace the walk's model with an older one.
  const std::optional<WalkResult>& result = walk_.report().result;
  if (last_save_ && result && result->is_better()) last_save_->model_before.reset();
}

void Routes::show(const Site& site) {
  if (!same_places(site.nodes, site_.nodes))
    walk_.abandon("The nodes were moved, so the walk no longer fits them.");
  for (const Topic topic : {Topic::kPosition, Topic::kZone, Topic::kStatus}) {
    feed_.newest(topic);  // Encodes it while the name in its envelope is still there.
  }
  site_ = site;
  feed_.post(Topic::kSite, [this] { return encode_site(site_, can_undo()); });
  show_picture();
  show_walk();
}

void Routes::show(const Positions& positions) {
  feed_.post(Topic::kPosition,
             [=, head = envelope(Topic::kPosition)] { return position_json(head, positions); });
}

void Routes::show(double t_s, const Occupancy& occupancy) {
  feed_.post(Topic::kZone, [=, head = envelope(Topic::kZone)] { return zone_json(head, t_s, occupancy); });
}

void Routes::show(const Status& status) {
  feed_.post(Topic::kStatus, [=, head = envelope(Topic::kStatus)] { return status_json(head, status); });
  waiting_ = status.state == State::kWaiting;
  if (status.state == State::kTracking) return;
  for (const Topic topic : {Topic::kPosition, Topic::kZone, Topic::kHeat}) feed_.withdraw(topic);
}

void Routes::show(const HeatMap& heat_map) {
  feed_.post(Topic::kHeat, [heat_map] { return encode_heat_map(heat_map); });
}

void Routes::show(const std::vector<LinkHealth>& links) {
  feed_.post(Topic::kLinks, [links] { return encode_links(links); });
}

void Routes::show_picture() {
  feed_.post(Topic::kPicture, [this] { return encode_pictures(pictures(), 0); });
}

void Routes::show_walk() {
  feed_.post(Topic::kWalk, [this] { return encode_walk(walk_.report(), site_); });
}

Site Routes::saved_site(const std::string& expected_version) const {
  Site site = parse_layout(control_.site_text());
  if (expected_version != layout_version(site)) {
    throw Refusal(kConflict,
                  "The site was changed elsewhere after this edit began. Discard it and edit again.");
  }
  return site;
}

bool Routes::can_undo() const {
  return last_save_ && last_save_->text_after == control_.site_text();
}

Envelope Routes::envelope(Topic topic) const {
  return {.site = site_.name, .seq = feed_.revision(topic)};
}

std::map<int, FloorPicture>& Routes::pictures() {
  pictures_.try_emplace(0, control_.state_directory(), 0);
  for (const Floor& floor : drawn_floors(site_))
    pictures_.try_emplace(floor.number, control_.state_directory(), floor.number);
  return pictures_;
}

int Routes::floor_of(const Request& request) {
  for (const std::string_view key : {"?floor=", "&floor="}) {
    const size_t at = request.target.find(key);
    if (at == std::string::npos) continue;
    std::string_view text = std::string_view(request.target).substr(at + key.size());
    text = text.substr(0, text.find('&'));
    int floor = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), floor);
    if (error == std::errc() && end == text.data() + text.size() && pictures().contains(floor)) return floor;
    throw Refusal(kNotFound, "The site has no floor {}.", quote_text(text));
  }
  return 0;
}

Response Routes::get_page_file(const Request& request) {
  const std::string path(path_of(request) == "/" ? "/index.html" : path_of(request));
  for (const PageFile& file : page_files()) {
    if (path == fmt::format("/{}", file.name)) {
      return {.content_type = page_file_type(file.name), .body = make_body(std::string(file.text))};
    }
  }
  throw Refusal(kNotFound, "There is no such file.{}",
                path.rfind('/') == 0
                    ? ""
                    : " A proxy that serves the page under a sub-path must take that off. In "
                      "nginx, end proxy_pass with a slash.");
}

Response Routes::get_live(const Request& /*request*/) {
  constexpr std::string_view kAdvice =
      "A proxy must pass on the upgrade headers. In nginx: proxy_http_version 1.1; proxy_set_header Upgrade "
      "$http_upgrade; proxy_set_header Connection upgrade;";
  if (proxy_log_.allow()) log_warning("the live feed was asked for, but not as a WebSocket. {}", kAdvice);
  throw Refusal(kUpgradeRequired, "This route is a WebSocket. {}", kAdvice);
}

/// A browser hides why a WebSocket was refused. A POST carries Origin too, so it is refused in the same
/// words.
Response Routes::post_live(const Request& /*request*/) {
  return {};
}

Response Routes::put_site(const Request& request) {
  const LayoutEdit edit = decode_layout_edit(json_body(request));
  const Site before = saved_site(edit.version);
  LastSave save{.text_before = control_.site_text()};
  save.text_after = apply_layout_edit(save.text_before, edit);
  const Site after = parse_layout(save.text_after);
  if (save.text_after != save.text_before) {
    if (!compare_nodes(before.nodes, after, control_.knowledge().model.get()).moved.empty())
      save.model_before = control_.knowledge().model;
    control_.save_site(save.text_after);
    last_save_ = std::move(save);
  }
  return {.body = make_body(encode_site(after, can_undo()))};
}

Response Routes::post_preview(const Request& request) {
  const LayoutEdit edit = decode_layout_edit(json_body(request));
  const Site before = saved_site(edit.version);
  const Site after = parse_layout(apply_layout_edit(control_.site_text(), edit));
  const bool ends_walk = walk_.is_under_way() && !same_places(before.nodes, after.nodes);
  return {.body = make_body(encode_preview(
              after, compare_nodes(before.nodes, after, control_.knowledge().model.get()).moved, ends_walk))};
}

Response Routes::post_undo(const Request& request) {
  saved_site(decode_layout_edit(json_body(request)).version);
  if (!last_save_ || !can_undo()) throw Refusal(kConflict, "There is no save from the page to undo.");
  const LastSave save = *last_save_;
  control_.save_site(save.text_before);
  last_save_.reset();
  if (save.model_before) control_.adopt(save.model_before);
  return {.body = make_body(encode_site(parse_layout(save.text_before), false))};
}

Response Routes::post_calibrate(const Request& /*request*/) {
  if (waiting_) throw Refusal(kConflict, "No data is arriving, or too little. The status says why.");
  control_.calibrate();
  return {};
}

Response Routes::get_picture(const Request& request) {
  return {.body = make_body(encode_pictures(pictures(), floor_of(request)))};
}

Response Routes::get_image(const Request& request) {
  const FloorPicture& wanted = picture(request);
  if (!wanted.image()) throw Refusal(kNotFound, "There is no picture.");
  return {.content_type = wanted.content_type(), .body = wanted.image()};
}

Response Routes::put_image(const Request& request) {
  picture(request).set_image(request.body);
  show_picture();
  return get_picture(request);
}

Response Routes::put_placement(const Request& request) {
  picture(request).place(decode_placement(json_body(request)));
  show_picture();
  return get_picture(request);
}

Response Routes::delete_picture(const Request& request) {
  picture(request).remove();
  show_picture();
  return get_picture(request);
}

Response Routes::post_walk(const Request& request) {
  const WalkCommand command = decode_walk_command(json_body(request));
  tick();
  walk_.obey(command, site_);
  show_walk();
  return get<Topic::kWalk>(request);
}

}  // namespace rftrack::web
