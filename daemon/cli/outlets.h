#pragma once

#include <functional>
#include <string>

#include "service/reporter.h"

namespace rftrack {

/// ZeroMQ. `on_bound` is told the real endpoint.
OutletFactory publisher_factory(std::function<void(const std::string&)> on_bound = {});

/// MQTT, where the site has an `mqtt` section.
OutletFactory mqtt_factory();

/// The page, where the site has a `web` section.
OutletFactory web_factory();

/// Turns the page on, at `address`, and keeps the site's other web settings. Empty changes nothing.
void override_web(Site& site, const std::string& address);

}  // namespace rftrack
