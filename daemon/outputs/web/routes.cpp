#include "outputs/web/routes.h"

#include <algorithm>
#include <charconv>
#include <chrono>

#include "base/logging.h"
#include "base/text.h"
#include "estimate/correction.h"
#include "outputs/web/edit/layout.h"
#include "outputs/web/json.h"
#include "outputs/web/page_files.h"
#include "site/unplaced.h"

namespace rftrack::web {
namespace {

constexpr std::string_view kApi = "/api/";
constexpr std::string_view kLivePath = "/api/v1/live";
constexpr size_t kMaxJsonBytes = 256 * 1024;
constexpr int kMaxSlowJobs = 16;

double monotonic_s() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

Response or_failure(const std::function<Response()>& answer) {
  try {
    return answer();
  } catch (const Refusal& refusal) {
    return to_response(refusal);
  } catch (const Error& error) {
    return to_response({kUnprocessable, "{}", error.what()});
  } catch (const std::exception& error) {
    return to_response({kServerError, "{}", error.what()});
  }
}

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
      {"GET", "/api/v1/test_walk", &Routes::get<Topic::kTestWalk>},
      {"POST", "/api/v1/test_walk", &Routes::post_test_walk, kMaxJsonBytes},
      {"GET", "/api/v1/coverage", &Routes::get_coverage},
      {"GET", "/api/v1/settings", &Routes::get_settings},
      {"PUT", "/api/v1/settings", &Routes::put_settings, kMaxJsonBytes},
      {"GET", "/api/v1/history", &Routes::get_timeline},
      {"GET", "/api/v1/history/positions", &Routes::get_frames},
      {"GET", "/api/v1/report", &Routes::get_report},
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
  return or_failure([&] {
    admit(request, request.body.size());
    return (this->*find_route(request).answer)(request);
  });
}

Response Routes::aside(std::function<void()> work, std::function<Response()> finish, bool* busy) {
  if (slow_jobs_ == kMaxSlowJobs) throw Refusal(kUnavailable, "The disk is busy. Try again in a moment.");
  return {.later = [this, work = std::move(work), finish = std::move(finish), busy](const Reply& reply) {
    ++slow_jobs_;
    if (busy != nullptr) *busy = true;
    control_.run_aside(work, [this, finish, busy, reply](const std::exception_ptr& failure) {
      --slow_jobs_;
      if (busy != nullptr) *busy = false;
      reply(or_failure([&] {
        if (failure) std::rethrow_exception(failure);
        return finish();
      }));
    });
  }};
}

Response Routes::make_aside(std::function<std::string()> make, const char* content_type, bool* busy) {
  const auto body = std::make_shared<std::string>();
  return aside([body, make = std::move(make)] { *body = make(); },
               [body, content_type] { return Response{.content_type = content_type, .body = body}; }, busy);
}

Response Routes::save_site(const std::string& text, std::function<Response()> finish) {
  if (saving_site_) throw Refusal(kConflict, "Another save is under way. Try again in a moment.");
  const PreparedSave save = control_.prepare_save(text);
  const auto commit = [commit = save.commit, finish = std::move(finish)] {
    commit();
    return finish();
  };
  return aside(save.write, commit, &saving_site_);
}

Response Routes::save_picture(const Request& request, const PreparedSave& save) {
  return aside(save.write, [this, commit = save.commit, floor = floor_of(request)] {
    commit();
    show_picture();
    return Response{.body = make_body(encode_pictures(pictures(), floor))};
  });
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

void Routes::show(const Site& shown) {
  Site site = shown;
  set_stand_ins_aside(site);  // Only a replay still has them.
  if (!same_places(site.nodes, site_.nodes)) {
    walk_.abandon("The nodes were moved, so the walk no longer fits them.");
    test_walk_ = {};
  }
  for (const Topic topic : {Topic::kPosition, Topic::kZone, Topic::kStatus}) {
    feed_.newest(topic);  // Encodes it while the name in its envelope is still there.
  }
  site_ = std::move(site);
  history_.set_site(site_);
  feed_.post(Topic::kSite, [this] { return encode_site(site_, can_undo()); });
  feed_.post(Topic::kSettings, [this] { return encode_settings(site_); });
  show_picture();
  show_walk();
  show_test_walk();
}

void Routes::show(const Positions& positions) {
  history_.add(monotonic_s(), positions);
  if (test_walk_.see(positions)) show_test_walk();
  feed_.post(Topic::kPosition,
             [=, head = envelope(Topic::kPosition)] { return position_json(head, positions); });
}

void Routes::show(double t_s, const Occupancy& occupancy) {
  history_.add(monotonic_s(), occupancy);
  feed_.post(Topic::kZone, [=, head = envelope(Topic::kZone)] { return zone_json(head, t_s, occupancy); });
}

void Routes::show(const Status& status) {
  history_.add(monotonic_s(), status.state);
  feed_.post(Topic::kStatus, [=, head = envelope(Topic::kStatus)] { return status_json(head, status); });
  waiting_ = status.state == State::kWaiting;
  dead_ids_.clear();
  for (const NodeHealth& node : status.nodes) {
    if (!node.alive && !waiting_) dead_ids_.push_back(node.id);
  }
  if (status.state == State::kTracking) return;
  for (const Topic topic : {Topic::kPosition, Topic::kZone, Topic::kHeat}) feed_.withdraw(topic);
}

void Routes::show(std::span<const TrackEvent> events) {
  history_.add(monotonic_s(), events);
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

void Routes::show_test_walk() {
  feed_.post(Topic::kTestWalk, [this] { return encode_test_walk(test_walk_); });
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
  const auto reply = [this, after] { return Response{.body = make_body(encode_site(after, can_undo()))}; };
  if (save.text_after == save.text_before) return reply();
  const auto is_gone = [&after](const Node& node) { return after.node_index(node.id) < 0; };
  if (std::ranges::any_of(before.nodes, is_gone) ||
      !compare_nodes(before.nodes, after, control_.knowledge().model.get()).moved.empty()) {
    save.model_before = control_.knowledge().model;
  }
  return save_site(save.text_after, [this, save, reply] {
    last_save_ = save;
    return reply();
  });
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
  return save_site(last_save_->text_before, [this, save = *last_save_] {
    last_save_.reset();
    const Site site = parse_layout(save.text_before);
    if (save.model_before && site.can_track()) control_.adopt(save.model_before);
    return Response{.body = make_body(encode_site(site, false))};
  });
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
  return save_picture(request, picture(request).set_image(request.body));
}

Response Routes::put_placement(const Request& request) {
  return save_picture(request, picture(request).place(decode_placement(json_body(request))));
}

Response Routes::delete_picture(const Request& request) {
  return save_picture(request, picture(request).remove());
}

WalkCommand Routes::walk_command(const Request& request) const {
  const WalkCommand command = decode_walk_command(json_body(request));
  if (command.action == WalkCommand::Action::kStart && (waiting_ || !site_.can_track()))
    throw Refusal(kConflict, "A walk cannot start while the daemon is waiting. The status says why.");
  return command;
}

Response Routes::post_walk(const Request& request) {
  const WalkCommand command = walk_command(request);
  tick();
  walk_.obey(command, site_);
  show_walk();
  return get<Topic::kWalk>(request);
}

Response Routes::post_test_walk(const Request& request) {
  test_walk_.obey(walk_command(request), site_);
  show_test_walk();
  return get<Topic::kTestWalk>(request);
}

/// It can take seconds, so it has a thread of its own and holds up no save. The client asks until it is
/// there.
Response Routes::get_coverage(const Request& /*request*/) {
  const auto is_busy = [this] {
    return coverage_.valid() && coverage_.wait_for(std::chrono::seconds(0)) != std::future_status::ready;
  };
  const std::string wanted = layout_version(site_) + join_numbers(dead_ids_);
  if (!is_busy() && std::exchange(coverage_of_, wanted) != wanted) {
    coverage_ = std::async(std::launch::async, [site = site_, dead_ids = dead_ids_] {
      return encode_coverage(site.can_track() ? room_coverage(site, dead_ids) : std::vector<RoomCoverage>());
    });
  }
  const bool is_ready = coverage_of_ == wanted && !is_busy();
  return {.body = make_body(is_ready ? coverage_.get() : encode_coverage(std::nullopt))};
}

Response Routes::get_settings(const Request& /*request*/) {
  return {.body = make_body(encode_settings(parse_layout(control_.site_text())))};
}

Response Routes::put_settings(const Request& request) {
  const std::string text =
      apply_settings_edit(control_.site_text(), decode_settings_edit(json_body(request)));
  if (text == control_.site_text()) return get_settings(request);
  return save_site(text, [this] { return get_settings({}); });
}

Response Routes::get_timeline(const Request& /*request*/) {
  return make_aside([history = history_, now_s = monotonic_s()] { return encode_timeline(history, now_s); },
                    "application/json");
}

Response Routes::get_frames(const Request& /*request*/) {
  return make_aside([history = history_, now_s = monotonic_s()] { return encode_frames(history, now_s); },
                    "application/json");
}

Response Routes::get_report(const Request& /*request*/) {
  if (making_report_) throw Refusal(kConflict, "Another report is being made. Try again in a moment.");
  return make_aside(control_.prepare_report(), "application/octet-stream", &making_report_);
}

}  // namespace rftrack::web
