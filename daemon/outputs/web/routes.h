#pragma once

#include <cstdint>
#include <future>
#include <map>
#include <optional>

#include "base/repeat_limiter.h"
#include "outputs/messages.h"
#include "outputs/output.h"
#include "outputs/web/feed.h"
#include "outputs/web/floor_picture.h"
#include "outputs/web/guard.h"
#include "outputs/web/history.h"
#include "outputs/web/http.h"
#include "outputs/web/walk/guided_walk.h"
#include "outputs/web/walk/test_walk.h"

namespace rftrack::web {

Response to_response(const Refusal& refusal);

/// Everything that the server does, without the sockets. docs/web.md lists the routes.
class Routes {
 public:
  /// Throws Error if `site.web` is unsafe or wrong. Asks nothing of `control` yet.
  Routes(const Site& site, Control& control);

  /// Throws Refusal unless a request with these headers is worth reading to its end.
  void admit(const Request& request, uint64_t body_bytes);

  /// Admits and answers a whole request. Every failure becomes a response. One that waits for the disk, or
  /// takes long to make, comes through `Response::later`.
  Response handle(const Request& request);

  static bool is_live_feed(const Request& request);

  /// Call several times a second.
  void tick();

  void show(const Site& shown);
  void show(const Positions& positions);
  void show(double t_s, const Occupancy& occupancy);
  void show(const Status& status);
  void show(std::span<const TrackEvent> events);
  void show(const HeatMap& heat_map);
  void show(const std::vector<LinkHealth>& links);

  Guard& guard() { return guard_; }
  Feed& feed() { return feed_; }
  GuidedWalk& walk() { return walk_; }

 private:
  /// What it takes to undo the page's last save.
  struct LastSave {
    std::string text_before;
    std::string text_after;
    std::shared_ptr<const StoredModel> model_before;  ///< Null if the save cost no learning.
  };

  struct Route;
  static const Route& find_route(const Request& request);

  template <Topic kTopic>
  Response get(const Request& request);
  Response get_page_file(const Request& request);
  Response get_live(const Request& request);
  Response post_live(const Request& request);
  Response put_site(const Request& request);
  Response post_preview(const Request& request);
  Response post_undo(const Request& request);
  Response post_calibrate(const Request& request);
  Response get_picture(const Request& request);
  Response get_image(const Request& request);
  Response put_image(const Request& request);
  Response put_placement(const Request& request);
  Response delete_picture(const Request& request);
  Response post_walk(const Request& request);
  Response post_test_walk(const Request& request);
  Response get_coverage(const Request& request);
  Response get_settings(const Request& request);
  Response put_settings(const Request& request);
  Response get_timeline(const Request& request);
  Response get_frames(const Request& request);
  Response get_report(const Request& request);

  /// Answers with `finish` once `work` has been done on another thread. While it is under way, so is `busy`.
  Response aside(std::function<void()> work, std::function<Response()> finish, bool* busy = nullptr);
  Response make_aside(std::function<std::string()> make, const char* content_type, bool* busy = nullptr);
  Response save_site(const std::string& text, std::function<Response()> finish);
  Response save_picture(const Request& request, const PreparedSave& save);

  /// The site that the file holds, which runs ahead of `site_` while a save is being loaded.
  Site saved_site(const std::string& expected_version) const;
  bool can_undo() const;
  WalkCommand walk_command(const Request& request) const;
  Envelope envelope(Topic topic) const;
  std::map<int, FloorPicture>& pictures();
  /// The floor that the request's `?floor=` names, or 0.
  int floor_of(const Request& request);
  FloorPicture& picture(const Request& request) { return pictures().at(floor_of(request)); }
  void show_picture();
  void show_walk();
  void show_test_walk();

  Control& control_;
  Site site_;
  Guard guard_;
  Feed feed_;
  bool waiting_ = false;                  ///< By the newest status.
  std::map<int, FloorPicture> pictures_;  ///< By floor. Loaded when first needed.
  std::optional<LastSave> last_save_;
  History history_;
  TestWalk test_walk_;
  std::vector<int> dead_ids_;
  std::string coverage_of_;  ///< The layout and the dead nodes that the next is for.
  std::shared_future<std::string> coverage_;
  int slow_jobs_ = 0;
  bool saving_site_ = false;
  bool making_report_ = false;
  RepeatLimiter proxy_log_{3};
  GuidedWalk walk_;
};

}  // namespace rftrack::web
