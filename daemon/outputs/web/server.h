#pragma once

#include <memory>
#include <string>

#include "outputs/output.h"

namespace boost::asio {
class io_context;
}

namespace rftrack {

/// The floor-plan page and its routes, over HTTP and WebSocket.
class WebOutput : public Output {
 public:
  /// Such as "http://127.0.0.1:8080/", with the real port where port 0 was asked for.
  virtual std::string url() const = 0;
};

/// Listens at `site.web->listen`, or at the default address if the site has no `web` section, and logs
/// "Web page at URL". It asks nothing of `control` until `io` runs. Throws Error if it cannot listen, or
/// if the address is off loopback and there is no token.
std::unique_ptr<WebOutput> make_web_output(boost::asio::io_context& io, const Site& site, Control& control);

}  // namespace rftrack
