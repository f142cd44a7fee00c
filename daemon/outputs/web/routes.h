#pragma once

#include <cstdint>
#include <optional>

#include "outputs/messages.h"
#include "outputs/output.h"
#include "outputs/web/feed.h"
#include "outputs/web/floor_picture.h"
#include "outputs/web/guard.h"
#include "outputs/web/http.h"
#include "outputs/web/walk/guided_walk.h"

namespace rftrack::web {

Response to_response(const Refusal& refusal);

/// Everything that the server does, without the sockets. docs/web.md lists the routes.
class Routes {
 public:
  /// Throws Error if `site.web` is unsafe or wrong. Asks nothing of `control` yet.
  Routes(const Site& site, Control& control);

  /// Throws Refusal unless a request with these headers is worth reading to its end.
  void admit(const Request& request, uint64_t body_bytes) const;

  /// Admits and answers a whole request. Every failure becomes a response.
  Response handle(const Request& request);

  static bool is_live_feed(const Request& request);

  /// Call several times a second.
  void tick();

  void show(const Site& site);
  void show(const Positions& positions);
  void show(double t_s, const Occupancy& occupancy);
  void show(const Status& status);
  void show(const HeatMap& heat_map);
  void show(const std::vector<LinkHealth>& links);

  Guard& guard() { return guard_; }
  Feed& feed() { return feed_; }
  GuidedWalk& walk() { return walk_; }

 private:
  struct Route;
  static const Route& find_route(const Request& request);

  template <Topic kTopic>
  Response get(const Request& request);
  Response get_page_file(const Request& request);
  Response get_live(const Request& request);
  Response put_site(const Request& request);
  Response post_calibrate(const Request& request);
  Response get_image(const Request& request);
  Response put_image(const Request& request);
  Response put_placement(const Request& request);
  Response delete_picture(const Request& request);
  Response post_walk(const Request& request);

  Envelope envelope(Topic topic) const;
  FloorPicture& picture();
  void show_picture();
  void show_walk();

  Control& control_;
  Site site_;
  Guard guard_;
  Feed feed_;
  bool waiting_ = false;                 ///< The newest status says that there is no data.
  std::optional<FloorPicture> picture_;  ///< Loaded when first needed.
  GuidedWalk walk_;
};

}  // namespace rftrack::web
