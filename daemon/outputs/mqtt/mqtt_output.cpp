#include "outputs/mqtt/mqtt_output.h"

#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>

#include <algorithm>
#include <chrono>

#include "base/error.h"
#include "base/logging.h"
#include "outputs/mqtt/entities.h"
#include "outputs/mqtt/topic_record.h"

namespace rftrack {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

// Home Assistant stores every change, so values that never settle are sent seldom.
constexpr auto kSlowStatusPeriod = 60s;
constexpr auto kCoordinatePeriod = 1s;

class MqttOutput : public Output {
 public:
  MqttOutput(boost::asio::io_context& io, const Site& site, Control& control)
      : io_(io), control_(control), state_directory_(control.state_directory()) {
    MqttOutput::prepare_reload(site).commit();
    use(site, leftovers_of_last_run());
  }

  void on_positions(const Positions& positions) override {
    if (readings_.status.state != State::kTracking) return;
    const bool same_people = std::ranges::equal(positions.people, people_, {}, &Person::id, &Person::id);
    people_ = positions.people;
    if (readings_.people.empty() || (same_people && Clock::now() < next_coordinates_)) return;
    next_coordinates_ = Clock::now() + kCoordinatePeriod;
    place_people();
    publish();
  }

  void on_occupancy(double /*t_s*/, const Occupancy& occupancy) override {
    if (readings_.status.state != State::kTracking) return;
    readings_.occupancy = occupancy;
    awaiting_count_ = false;
    publish();
  }

  void on_status(const Status& status) override {
    if (status.state != State::kTracking) {
      readings_.occupancy.reset();
      awaiting_count_ = false;
      people_.clear();
      place_people();
    }
    if (status.state != readings_.status.state || Clock::now() >= next_slow_status_) {
      next_slow_status_ = Clock::now() + kSlowStatusPeriod;
      readings_.slow_status = status.state == State::kWaiting ? std::nullopt : std::optional(status);
    }
    readings_.status = status;
    publish();
  }

  void add_to_status(Status& status) const override {
    if (!link_) return;
    const auto [connected, problem] = link_->health();
    status.broker.state = connected         ? BrokerState::kConnected
                          : problem.empty() ? BrokerState::kConnecting
                                            : BrokerState::kFailed;
    if (problem.empty()) return;
    if (!connected) status.broker.reason = problem;
    status.attention.push_back(fmt::format("MQTT broker {}: {}", link_->options().broker.address(), problem));
  }

  PreparedOutput prepare_reload(const Site& site) override {
    std::optional<BrokerAccess> broker;
    if (site.mqtt) broker = read_broker_access(*site.mqtt);
    return {.commit = [this, broker] { broker_ = broker; }};
  }

  void on_site(const Site& site) override {
    try {
      use(site, {});
    } catch (const std::runtime_error& error) {
      log_error("{}; MQTT is off until the next reload", error.what());
    }
  }

  void stop() override {
    if (link_) link_->close();
    for (const std::unique_ptr<BrokerLink>& link : retired_links_) link->close();
  }

 private:
  /// A broker that the site file no longer names is not contacted: this may be a copy of another's state.
  TopicFilters leftovers_of_last_run() const {
    const std::optional<TopicRecord> record = TopicRecord::load(state_directory_);
    if (!record) return {};
    if (broker_ && broker_->address() == record->broker) return record->filters;
    log_warning(
        "the last run left its topics on the MQTT broker {}, which the site no longer names; if Home "
        "Assistant "
        "shows an unavailable device, delete it there",
        record->broker);
    TopicRecord::remove(state_directory_);
    return {};
  }

  void use(const Site& site, TopicFilters leftovers) {
    // The last count was for the zones as they were. A new one comes with the next instant.
    awaiting_count_ = awaiting_count_ || readings_.occupancy;
    readings_.occupancy.reset();
    if (!site.mqtt || !broker_) {
      if (link_) retire_link(Topics::kDelete);
      return;
    }
    Entities entities(site);
    BrokerLinkOptions options = entities.link_options();
    options.broker = *broker_;
    if (link_ && link_->options() != options) {
      // On one broker the new link clears up, so that Home Assistant keeps the entities that go on.
      const bool same_broker = link_->options().broker.address() == broker_->address();
      if (same_broker) leftovers = link_->filters_in_use();
      retire_link(same_broker ? Topics::kKeep : Topics::kDelete);
    }
    entities_ = std::move(entities);
    readings_.people.resize(site.mqtt->coordinates ? site.tracker.max_people : 0);
    place_people();
    states_.clear();
    if (!link_) start_link(options, std::move(leftovers));
    publish();
  }

  void start_link(const BrokerLinkOptions& options, TopicFilters leftovers) {
    const BrokerLink* predecessor = nullptr;
    for (const std::unique_ptr<BrokerLink>& link : retired_links_) {
      // Back at a broker that we had left, a late deletion would take the new topics.
      if (link->options().broker.address() == options.broker.address()) {
        link->close();
        leftovers.merge(link->filters_in_use());
      }
      predecessor = link.get();
    }
    const auto on_command = [this](const std::string& payload) {
      if (payload == kPress) boost::asio::post(io_, [&control = control_] { control.calibrate(); });
    };
    const auto on_announced = [record = TopicRecord{options.broker.address(), options.owned_filters},
                               directory = state_directory_] { record.save(directory); };
    link_ = std::make_unique<BrokerLink>(
        BrokerLink::Setup{.options = options,
                          .messages = entities_->with_discovery(entities_->states(readings_)),
                          .leftovers = std::move(leftovers),
                          .on_command = on_command,
                          .on_announced = on_announced},
        predecessor);
  }

  enum class Topics { kKeep, kDelete };

  /// Destroying a link waits for its farewell, so that is put off until it has ended.
  void retire_link(Topics topics) {
    if (topics == Topics::kDelete) {
      link_->withdraw();
      TopicRecord::remove(state_directory_);
    } else {
      link_->publish(entities_->with_discovery(entities_->states(readings_)));
      link_->close();
    }
    std::erase_if(retired_links_, [](const std::unique_ptr<BrokerLink>& link) { return link->has_ended(); });
    retired_links_.push_back(std::move(link_));
  }

  void place_people() {
    std::vector<std::optional<Person>>& places = readings_.people;
    const auto id_at = [](const std::optional<Person>& person) { return person ? person->id : 0; };
    for (std::optional<Person>& person : places) {
      if (std::ranges::find(people_, id_at(person), &Person::id) == people_.end()) person.reset();
    }
    for (const Person& person : people_) {
      auto found = std::ranges::find(places, person.id, id_at);
      if (found == places.end()) found = std::ranges::find(places, 0, id_at);
      if (found != places.end()) *found = person;
    }
  }

  void publish() {
    if (!link_ || awaiting_count_) return;
    std::vector<MqttMessage> states = entities_->states(readings_);
    if (states == states_) return;
    states_ = std::move(states);
    link_->publish(entities_->with_discovery(states_));
  }

  boost::asio::io_context& io_;
  Control& control_;
  const std::string state_directory_;
  std::optional<BrokerAccess> broker_;  ///< With what its files held at the last reload.
  Readings readings_;
  std::vector<Person> people_;   ///< The newest, of which `readings_` takes a sample.
  bool awaiting_count_ = false;  ///< While so, the broker keeps what it has: a reload causes no gap.
  Clock::time_point next_slow_status_;
  Clock::time_point next_coordinates_;
  std::optional<Entities> entities_;
  std::vector<MqttMessage> states_;  ///< The last that were published.
  std::vector<std::unique_ptr<BrokerLink>> retired_links_;
  std::unique_ptr<BrokerLink> link_;
};

}  // namespace

std::unique_ptr<Output> make_mqtt_output(boost::asio::io_context& io, const Site& site, Control& control) {
  return std::make_unique<MqttOutput>(io, site, control);
}

void check_mqtt_settings(const MqttSettings& settings) {
  read_broker_access(settings);
}

}  // namespace rftrack
