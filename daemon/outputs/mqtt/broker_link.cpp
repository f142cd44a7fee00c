#include "outputs/mqtt/broker_link.h"

#include <sys/eventfd.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <utility>

#include "base/descriptor.h"
#include "base/error.h"
#include "base/logging.h"
#include "outputs/mqtt/retained_set.h"

namespace rftrack {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr auto kAnswerTimeout = 3s;
constexpr auto kFarewellTimeout = kAnswerTimeout + 1500ms;
constexpr auto kEchoTimeout = 2s;
constexpr auto kFirstRetry = 250ms;
constexpr auto kLongestRetry = 8000ms;
constexpr auto kWithdrawalTimeout = 1min;
constexpr const char* kOnline = "online";
constexpr const char* kOffline = "offline";

}  // namespace

/// What the caller and the link's thread share. The thread may outlive the BrokerLink.
struct BrokerLink::Shared {
  explicit Shared(Setup setup)
      : options(std::move(setup.options)),
        on_command(std::move(setup.on_command)),
        on_announced(std::move(setup.on_announced)),
        messages(std::move(setup.messages)),
        leftovers(std::move(setup.leftovers)) {}

  /// Connects again and again until closed.
  void run();

  template <typename Function>
  auto locked(Function function) {
    const std::lock_guard lock(mutex);
    return function();
  }

  /// Changes something, and tells whoever waits.
  template <typename Function>
  void change(Function function) {
    locked(function);
    changed.notify_all();
    eventfd_write(wake.get(), 1);
  }

  void log(LogLevel level, const std::string& text) {
    const std::lock_guard lock(mutex);
    if (!abandoned) log_line(level, fmt::format("MQTT broker {}: {}", options.broker.address(), text));
  }

  void report(const Health& now) {
    const Health before = locked([&] { return std::exchange(health, now); });
    if (now.problem.empty()) {
      log(LogLevel::kInfo, before.connected ? "it now takes all of our topics" : "connected");
    } else if (now.problem != before.problem) {
      log(LogLevel::kWarning, now.problem);
    }
  }

  /// Call it with the mutex held.
  bool is_done() const { return closed && !(withdrawing && Clock::now() < withdraw_until); }

  const BrokerLinkOptions options;
  const std::function<void(const std::string&)> on_command;
  const std::function<void()> on_announced;
  const Descriptor wake{eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};

  std::mutex mutex;  ///< Guards the rest.
  std::condition_variable changed;
  std::vector<MqttMessage> messages;
  TopicFilters leftovers;
  Health health;
  bool announced = false;
  bool holds_client_id = true;  ///< It is connected, or has yet to see its predecessor off.
  bool closed = false;
  bool withdrawing = false;  ///< The topics are still to be deleted.
  Clock::time_point withdraw_until;
  bool abandoned = false;  ///< The program may be ending, and its logger gone.
  bool ended = false;
};

/// What the link does with one connection. QoS 0 is enough: only a broken connection loses a message, and
/// the next one sends everything.
class BrokerLink::Session {
 public:
  explicit Session(Shared& shared)
      : shared_(shared),
        options_(shared.options),
        connection_(
            options_.broker, options_.client_id, {options_.availability_topic, kOffline},
            [this](const MqttMessage& message, bool was_stored) { on_message(message, was_stored); }) {}

  /// Returns whether the broker accepted the connection.
  bool run() {
    const bool accepted =
        connection_.open([this] { return shared_.locked([this] { return shared_.is_done(); }); });
    if (accepted) {
      shared_.change([this] { shared_.holds_client_id = true; });
      find_stored_topics();
      if (goes_on()) announce();
      while (goes_on()) keep_in_step();
      if (connection_.is_open()) say_farewell();
      shared_.change([this] { shared_.holds_client_id = false; });
    }
    if (!is_closed()) shared_.report({.problem = connection_.failure()});
    return accepted;
  }

 private:
  bool is_closed() {
    return shared_.locked([this] { return shared_.closed; });
  }

  bool goes_on() { return connection_.is_open() && !is_closed(); }

  /// What is stale must be known before we say `online`.
  void find_stored_topics() {
    for (const std::string& filter : shared_.locked([this] { return shared_.leftovers; })) {
      if (!options_.owned_filters.contains(filter)) connection_.subscribe(filter);
    }
    subscribe();
    connection_.catch_up(kAnswerTimeout);
  }

  void subscribe() {
    for (const std::string& filter : options_.owned_filters) connection_.subscribe(filter);
    for (const std::string& topic : options_.birth_topics) connection_.subscribe(topic);
    connection_.subscribe(options_.command_topic);
  }

  void announce() {
    shared_.locked([this] { shared_.announced = true; });
    shared_.report({.connected = true});
    unheard_ = options_.test_topics;
    send_changes();
    if (connection_.catch_up(kAnswerTimeout)) {
      shared_.locked([this] { shared_.leftovers.clear(); });
      if (!is_closed()) shared_.on_announced();
    }
    next_echo_check_ = Clock::now() + kEchoTimeout;
  }

  void keep_in_step() {
    if (!unheard_.empty() && Clock::now() > next_echo_check_) {
      next_echo_check_ = Clock::now() + kLongestRetry;
      check_for_denial();
    }
    if (!in_step_ && !connection_.has_unsent()) send_changes();
    connection_.serve(shared_.wake.get());
    eventfd_t wakes = 0;
    if (eventfd_read(shared_.wake.get(), &wakes) == 0) in_step_ = false;
  }

  /// It also tries again, since an access list can be mended while we stay connected.
  void check_for_denial() {
    if (!connection_.catch_up(kAnswerTimeout) || unheard_.empty()) return;  // It may only be slow.
    const bool own_topics = unheard_.contains(options_.availability_topic);
    const std::string& topic = own_topics ? options_.availability_topic : *unheard_.begin();
    shared_.report(
        {.connected = true,
         .problem = fmt::format(
             "what we publish on {} does not come back, so {}; the broker's access list (ACL) "
             "must let this user read and write the topics that the manual lists",
             topic,
             own_topics ? "occupancy may reach nobody" : "Home Assistant's discovery is probably denied")});
    denied_ = true;
    subscribe();
    for (const std::string& unheard : unheard_) on_broker_.doubt(unheard);
    in_step_ = false;
  }

  void say_farewell() {
    const auto [withdrawing, announced] =
        shared_.locked([this] { return std::pair(shared_.withdrawing, shared_.announced); });
    if (withdrawing || announced) {
      // This goes first, so that nothing which follows shows as available.
      const MqttMessage offline{options_.availability_topic, kOffline};
      send({offline});
      std::vector<MqttMessage> rest =
          withdrawing ? on_broker_.update({}, {offline.topic, ""}) : on_broker_.update(wanted(), offline);
      std::erase(rest, offline);
      send(rest);
    }
    // To close with input unread would reset the connection, and the broker would drop our last messages.
    // If it hangs instead, closing without a word sets off the will.
    if (!connection_.catch_up(kAnswerTimeout)) return;
    connection_.disconnect();
    if (!withdrawing) return;
    shared_.locked([this] { shared_.withdrawing = false; });
    shared_.log(LogLevel::kInfo, "removed our topics from it");
  }

  void on_message(const MqttMessage& message, bool was_stored) {
    const auto& [topic, payload] = message;
    if (topic == options_.command_topic) {
      // A retained command would be obeyed again at every connect.
      const std::lock_guard lock(shared_.mutex);
      if (!was_stored && !shared_.closed) shared_.on_command(payload);
    } else if (options_.birth_topics.contains(topic)) {
      if (!was_stored && payload == kOnline) send_all_again();
    } else if (was_stored) {
      if (on_broker_.add_stored(topic)) in_step_ = false;
    } else if (topic == options_.availability_topic && payload != kOnline) {
      // The will of an earlier connection can arrive late, and another daemon can take our topics for its
      // leftovers.
      on_broker_.doubt(topic);
      in_step_ = false;
      if (payload.empty()) send_all_again();
    } else if (unheard_.erase(topic) > 0 && denied_) {
      send_all_again();
      if (unheard_.empty()) shared_.report({.connected = true});
    }
  }

  void send_all_again() {
    on_broker_.doubt_all();
    in_step_ = false;
  }

  std::vector<MqttMessage> wanted() {
    return shared_.locked([this] { return shared_.messages; });
  }

  void send_changes() {
    in_step_ = true;
    send(on_broker_.update(wanted(), {options_.availability_topic, kOnline}));
  }

  void send(const std::vector<MqttMessage>& messages) {
    for (const auto& [topic, payload] : messages) connection_.send(topic, payload);
  }

  Shared& shared_;
  const BrokerLinkOptions& options_;
  RetainedSet on_broker_;
  bool in_step_ = false;
  std::set<std::string> unheard_;  ///< Test topics that have not come back.
  Clock::time_point next_echo_check_;
  bool denied_ = false;
  BrokerConnection connection_;
};

void BrokerLink::Shared::run() {
  auto retry = kFirstRetry;
  std::unique_lock lock(mutex);
  while (!is_done()) {
    lock.unlock();
    const auto start = Clock::now();
    const bool accepted = Session(*this).run();
    // Two clients with one id throw each other off, so a short connection is no success.
    const bool lasted = accepted && Clock::now() - start > 3 * kLongestRetry;
    retry = lasted ? kFirstRetry : std::min(2 * retry, kLongestRetry);
    lock.lock();
    changed.wait_until(lock, (accepted ? Clock::now() : start) + retry, [this] { return is_done(); });
  }
  const bool topics_remain = withdrawing;
  lock.unlock();
  if (topics_remain) {
    log(LogLevel::kWarning,
        "could not remove our topics from it; if Home Assistant uses it, delete the device there");
  }
  change([this] { ended = true; });
}

BrokerLink::BrokerLink(Setup setup, const BrokerLink* predecessor)
    : shared_(std::make_shared<Shared>(std::move(setup))) {
  if (!shared_->wake) throw Error("cannot start the MQTT client: {}", errno_text());
  thread_ = std::thread([shared = shared_, earlier = predecessor ? predecessor->shared_ : nullptr]() mutable {
    if (const std::shared_ptr<Shared> other = std::move(earlier)) {
      std::unique_lock lock(other->mutex);
      other->changed.wait_for(lock, kFarewellTimeout, [&] { return !other->holds_client_id; });
    }
    shared->change([&] { shared->holds_client_id = false; });
    shared->run();
  });
}

BrokerLink::~BrokerLink() {
  close();
  std::unique_lock lock(shared_->mutex);
  const bool ended = shared_->changed.wait_for(lock, kFarewellTimeout, [this] { return shared_->ended; });
  shared_->abandoned = true;
  lock.unlock();
  if (ended) {
    thread_.join();
  } else {
    thread_.detach();
  }
}

void BrokerLink::publish(std::vector<MqttMessage> messages) {
  shared_->change([&] { shared_->messages.swap(messages); });
}

void BrokerLink::close() {
  shared_->change([this] {
    shared_->closed = true;
    shared_->withdraw_until = {};
    if (!shared_->holds_client_id && !shared_->ended) BrokerConnection::interrupt(thread_);
  });
}

void BrokerLink::withdraw() {
  if (filters_in_use().empty()) return close();
  shared_->change([this] {
    shared_->closed = shared_->withdrawing = true;
    shared_->withdraw_until = Clock::now() + kWithdrawalTimeout;
  });
}

TopicFilters BrokerLink::filters_in_use() const {
  const std::lock_guard lock(shared_->mutex);
  TopicFilters filters = shared_->leftovers;
  if (shared_->announced) filters.insert(options().owned_filters.begin(), options().owned_filters.end());
  return filters;
}

const BrokerLinkOptions& BrokerLink::options() const {
  return shared_->options;
}

BrokerLink::Health BrokerLink::health() const {
  return shared_->locked([this] { return shared_->health; });
}

bool BrokerLink::has_ended() const {
  return shared_->locked([this] { return shared_->ended; });
}

}  // namespace rftrack
