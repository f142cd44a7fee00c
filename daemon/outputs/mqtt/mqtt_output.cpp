#include "outputs/mqtt/mqtt_output.h"

#include <mosquitto.h>
#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>

#include <algorithm>
#include <chrono>

#include "base/error.h"
#include "base/files.h"
#include "base/logging.h"
#include "base/text.h"
#include "outputs/mqtt/entities.h"

namespace rftrack {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

// Home Assistant stores every change, so values that never settle are sent seldom.
constexpr auto kSlowStatusPeriod = 60s;
constexpr auto kCoordinatePeriod = 1s;

/// Reads the password and checks what can be checked without a broker.
MqttSettings resolve(MqttSettings broker) {
  if (!broker.password_file.empty()) {
    broker.password = trim(decode_text(read_file(broker.password_file, 4096)));
  }
  if (!broker.password.empty() && broker.username.empty()) {
    throw Error("mqtt has a password but no username; add mqtt.username");
  }
  if (!broker.ca_file.empty()) {
    broker.tls = true;
    if (read_file(broker.ca_file, 16 << 20).find("CERTIFICATE-----") == std::string::npos) {
      throw Error("{} holds no certificate; mqtt.ca_file must be in PEM format", broker.ca_file);
    }
  }
  for (const std::string& text : {broker.username, broker.base_topic, broker.discovery_prefix}) {
    if (mosquitto_validate_utf8(text.c_str(), static_cast<int>(text.size())) != MOSQ_ERR_SUCCESS) {
      throw Error("mqtt.username, mqtt.base_topic and mqtt.discovery_prefix must be printable text");
    }
  }
  return broker;
}

class MqttOutput : public Output {
 public:
  MqttOutput(boost::asio::io_context& io, const Site& site, Control& control) : io_(io), control_(control) {
    MqttOutput::prepare_reload(site).commit();
    use(site);
  }

  void on_positions(const Positions& positions) override {
    if (readings_.people.empty() || Clock::now() < next_coordinates_) return;
    next_coordinates_ = Clock::now() + kCoordinatePeriod;
    place(positions.people);
    publish();
  }

  void on_occupancy(double /*t_s*/, const Occupancy& occupancy) override {
    readings_.occupancy = occupancy;
    publish();
  }

  void on_status(const Status& status) override {
    const bool new_state = status.state != readings_.status.state;
    if (new_state && status.state == State::kWaiting) readings_.occupancy.reset();
    if (new_state || Clock::now() >= next_slow_status_) {
      next_slow_status_ = Clock::now() + kSlowStatusPeriod;
      readings_.slow_status = status.state == State::kWaiting ? std::nullopt : std::optional(status);
    }
    readings_.status = status;
    publish();
  }

  PreparedOutput prepare_reload(const Site& site) override {
    std::optional<MqttSettings> broker;
    if (site.mqtt) broker = resolve(*site.mqtt);
    return {.commit = [this, broker] { broker_ = broker; }};
  }

  void on_site(const Site& site) override {
    try {
      use(site);
    } catch (const Error& error) {
      log_error("{}; MQTT goes on as before", error.what());
    }
  }

  void stop() override {
    if (link_) link_->close();
  }

 private:
  void use(const Site& site) {
    if (!site.mqtt || !broker_) return retire_link();
    Entities entities(site);
    BrokerLinkOptions options = entities.link_options();
    options.broker = *broker_;

    entities_ = std::move(entities);
    readings_.people.resize(site.mqtt->coordinates ? site.tracker.max_people : 0);
    states_ = entities_->states(readings_);
    if (link_ && options == options_) return link_->publish(messages());
    retire_link();
    options_ = options;
    link_ = std::make_unique<BrokerLink>(std::move(options), messages(), [this](const std::string& payload) {
      if (payload == kPress) boost::asio::post(io_, [&control = control_] { control.calibrate(); });
    });
  }

  /// Destroying a link waits for its farewell, so that is put off until the next one retires.
  void retire_link() {
    if (!link_) return;
    link_->close();
    retired_link_ = std::move(link_);
  }

  void place(const std::vector<Person>& people) {
    std::vector<std::optional<Person>>& places = readings_.people;
    const auto id_at = [](const std::optional<Person>& person) { return person ? person->id : 0; };
    for (std::optional<Person>& person : places) {
      if (std::ranges::find(people, id_at(person), &Person::id) == people.end()) person.reset();
    }
    for (const Person& person : people) {
      auto found = std::ranges::find(places, person.id, id_at);
      if (found == places.end()) found = std::ranges::find(places, 0, id_at);
      if (found != places.end()) *found = person;
    }
  }

  void publish() {
    if (!link_) return;
    std::vector<MqttMessage> states = entities_->states(readings_);
    if (states == states_) return;
    states_ = std::move(states);
    link_->publish(messages());
  }

  std::vector<MqttMessage> messages() const {
    std::vector<MqttMessage> all = entities_->discovery();
    all.insert(all.end(), states_.begin(), states_.end());
    return all;
  }

  boost::asio::io_context& io_;
  Control& control_;
  std::optional<MqttSettings> broker_;  ///< With what its files held at the last reload.
  Readings readings_;
  Clock::time_point next_slow_status_;
  Clock::time_point next_coordinates_;
  std::optional<Entities> entities_;
  std::vector<MqttMessage> states_;
  BrokerLinkOptions options_;
  std::unique_ptr<BrokerLink> retired_link_;
  std::unique_ptr<BrokerLink> link_;
};

}  // namespace

std::unique_ptr<Output> make_mqtt_output(boost::asio::io_context& io, const Site& site, Control& control) {
  return std::make_unique<MqttOutput>(io, site, control);
}

void check_mqtt_settings(const MqttSettings& settings) {
  resolve(settings);
}

}  // namespace rftrack
