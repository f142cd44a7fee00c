#pragma once

#include <functional>
#include <string>

#include "outputs/reporter.h"

namespace rftrack {

// What `run`, `replay` and `demo` share: the outputs, and flags that overrule the site.

/// ZeroMQ. `on_bound` is told the real endpoint.
OutputFactory publisher_factory(std::function<void(const std::string&)> on_bound = {});

/// MQTT, which connects only where the site has an `mqtt` section.
OutputFactory mqtt_factory();

/// The page, where the site has a `web` section.
OutputFactory web_factory();

/// Throws UsageError unless the value of `--filter` is empty or names a filter.
void check_filter_flag(const std::string& name);

/// Turns the page on, at `address`, and keeps the site's other web settings. Empty changes nothing.
void override_web(Site& site, const std::string& address);

}  // namespace rftrack
