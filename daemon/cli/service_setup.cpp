#include "cli/service_setup.h"

#include "base/error.h"
#include "engine/filter_names.h"
#include "outputs/mqtt/mqtt_output.h"
#include "outputs/web/server.h"
#include "outputs/zmq/publisher.h"

namespace rftrack {

using boost::asio::io_context;

OutputFactory publisher_factory(std::function<void(const std::string&)> on_bound) {
  return [on_bound = std::move(on_bound)](io_context& /*io*/, const Site& site, Control& /*control*/) {
    std::unique_ptr<Publisher> publisher = make_publisher(site);
    if (on_bound) on_bound(publisher->endpoint());
    return publisher;
  };
}

OutputFactory mqtt_factory() {
  return make_mqtt_output;
}

OutputFactory web_factory() {
  return [](io_context& io, const Site& site, Control& control) {
    return site.web ? make_web_output(io, site, control) : nullptr;
  };
}

void check_filter_flag(const std::string& name) {
  try {
    if (!name.empty()) check_filter_name(name);
  } catch (const Error& error) {
    throw UsageError("--filter: {}", error.what());
  }
}

void override_web(Site& site, const std::string& address) {
  if (address.empty()) return;
  WebSettings settings = site.web.value_or(WebSettings());
  settings.listen = address;
  site.web = settings;
}

}  // namespace rftrack
