#pragma once

#include <memory>

#include "outputs/output.h"
#include "site/site.h"

namespace boost::asio {
class io_context;
}

namespace rftrack {

/// Publishes occupancy and health to the site's MQTT broker, with Home Assistant discovery.
/// It is idle while the site has no `mqtt` section, and follows that section through reloads.
/// Throws Error if a password, certificate or key file cannot be used. Trouble with the broker goes to the
/// log and the status.
std::unique_ptr<Output> make_mqtt_output(boost::asio::io_context& io, const Site& site, Control& control);

/// Throws the Error that `make_mqtt_output` would, without connecting.
void check_mqtt_settings(const MqttSettings& settings);

}  // namespace rftrack
