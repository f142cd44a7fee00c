#include "outputs/mqtt/broker_link.h"

#include <mosquitto.h>
#include <poll.h>
#include <sys/eventfd.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <map>
#include <mutex>
#include <utility>

#include "base/descriptor.h"
#include "base/error.h"
#include "base/logging.h"

namespace rftrack {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr int kKeepAliveS = 15;
constexpr auto kGreetingTimeout = 15s;
constexpr auto kFarewellTimeout = 500ms;
constexpr auto kFirstRetry = 250ms;
constexpr auto kLongestRetry = 10000ms;
constexpr std::string_view kOnline = "online";
constexpr std::string_view kOffline = "offline";

}  // namespace

/// What the caller and the link's thread share. The thread may outlive the BrokerLink.
struct BrokerLink::Shared {
  Shared(BrokerLinkOptions link_options, std::vector<MqttMessage> first, CommandHandler handler)
      : options(std::move(link_options)), on_command(std::move(handler)), messages(std::move(first)) {
    if (!wake) throw Error("cannot start the MQTT client: {}", errno_text());
  }

  /// Connects again and again until closed.
  void run();

  /// Once closed, the program may be ending and its logger gone.
  void log(LogLevel level, const std::string& text) {
    const std::lock_guard lock(mutex);
    if (!closed) log_line(level, fmt::format("MQTT broker {}:{}: {}", broker.host, broker.port, text));
  }

  bool is_closed() {
    const std::lock_guard lock(mutex);
    return closed;
  }

  const BrokerLinkOptions options;
  const MqttSettings& broker = options.broker;
  const CommandHandler on_command;
  const Descriptor wake{eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};

  std::mutex mutex;  ///< Guards the rest.
  std::condition_variable changed;
  std::vector<MqttMessage> messages;
  bool closed = false;
  bool ended = false;
};

/// One connection, from the attempt to its end.
class BrokerLink::Session {
 public:
  explicit Session(Shared& shared)
      : shared_(shared),
        options_(shared.options),
        client_(mosquitto_new(options_.client_id.c_str(), true, this), mosquitto_destroy) {}

  /// Returns why the connection failed or ended.
  std::string run() {
    int result = configure();
    if (result == MOSQ_ERR_SUCCESS) {
      result =
          mosquitto_connect(client_.get(), options_.broker.host.c_str(), options_.broker.port, kKeepAliveS);
    }
    const auto deadline = Clock::now() + kGreetingTimeout;
    while (result == MOSQ_ERR_SUCCESS && !shared_.is_closed()) {
      if (accepted_) {
        if (!mosquitto_want_write(client_.get())) send_changes();
        wait();
      } else if (Clock::now() > deadline) {
        return explain(MOSQ_ERR_KEEPALIVE);
      }
      result = mosquitto_loop(client_.get(), accepted_ ? 0 : 50, 1);
    }
    if (result == MOSQ_ERR_SUCCESS && accepted_) {
      // If a hung broker does not take these, closing the socket sets off the will.
      send(options_.availability_topic, kOffline);
      mosquitto_disconnect(client_.get());
    }
    return explain(result);
  }

  bool accepted() const { return accepted_; }

 private:
  int configure() {
    mosquitto* client = client_.get();
    if (client == nullptr) return MOSQ_ERR_NOMEM;
    mosquitto_connect_callback_set(
        client, [](mosquitto*, void* self, int code) { static_cast<Session*>(self)->on_greeting(code); });
    mosquitto_message_callback_set(client, [](mosquitto*, void* self, const mosquitto_message* message) {
      static_cast<Session*>(self)->on_message(*message);
    });
    mosquitto_log_callback_set(client, [](mosquitto*, void* self, int level, const char* text) {
      std::string& first_error = static_cast<Session*>(self)->first_error_;
      if (level == MOSQ_LOG_ERR && first_error.empty()) first_error = text;
    });
    mosquitto_int_option(client, MOSQ_OPT_TCP_NODELAY, 1);

    const MqttSettings& broker = options_.broker;
    int result = mosquitto_will_set(client, options_.availability_topic.c_str(), kOffline.size(),
                                    kOffline.data(), 0, true);
    if (result == MOSQ_ERR_SUCCESS && !broker.username.empty()) {
      result = mosquitto_username_pw_set(client, broker.username.c_str(),
                                         broker.password.empty() ? nullptr : broker.password.c_str());
    }
    if (result != MOSQ_ERR_SUCCESS || !broker.tls) return result;
    if (broker.ca_file.empty()) return mosquitto_int_option(client, MOSQ_OPT_TLS_USE_OS_CERTS, 1);
    return mosquitto_tls_set(client, broker.ca_file.c_str(), nullptr, nullptr, nullptr, nullptr);
  }

  /// Sleeps until the broker or the caller has news, or the keep-alive needs a look.
  void wait() {
    const short events = mosquitto_want_write(client_.get()) ? POLLIN | POLLOUT : POLLIN;
    pollfd watched[] = {{mosquitto_socket(client_.get()), events}, {shared_.wake.get(), POLLIN}};
    poll(watched, std::size(watched), 1000);
    eventfd_t wakes = 0;
    if (eventfd_read(shared_.wake.get(), &wakes) == 0) in_step_ = false;
  }

  void on_greeting(int code) {
    refusal_ = code;
    if (code != 0) return;
    accepted_ = true;
    shared_.log(LogLevel::kInfo, "connected");
    std::vector<std::string> filters = options_.owned_filters;
    filters.insert(filters.end(),
                   {options_.availability_topic, options_.birth_topic, options_.command_topic});
    for (const std::string& filter : filters) mosquitto_subscribe(client_.get(), nullptr, filter.c_str(), 0);
  }

  void on_message(const mosquitto_message& message) {
    const std::string topic = message.topic;
    const std::string payload(
        std::string_view(static_cast<const char*>(message.payload), message.payloadlen));
    if (topic == options_.command_topic) {
      // A retained command would be obeyed again at every connect.
      const std::lock_guard lock(shared_.mutex);
      if (!message.retain && !shared_.closed) shared_.on_command(payload);
    } else if (topic == options_.birth_topic) {
      if (message.retain || payload != kOnline) return;
      for (auto& [sent_topic, sent_payload] : on_broker_) sent_payload.clear();
      in_step_ = false;
    } else if (topic == options_.availability_topic) {
      // The will of an earlier connection can arrive late.
      if (message.retain || payload != kOffline) return;
      on_broker_.erase(topic);
      in_step_ = false;
    } else if (message.retain && on_broker_.try_emplace(topic, payload).second) {
      in_step_ = false;
    }
  }

  void send_changes() {
    if (std::exchange(in_step_, true)) return;
    std::unique_lock lock(shared_.mutex);
    std::vector<MqttMessage> messages = shared_.messages;
    lock.unlock();
    messages.push_back({options_.availability_topic, std::string(kOnline)});

    std::map<std::string, std::string> before = std::exchange(on_broker_, {});
    for (auto& [topic, payload] : messages) {
      const auto old = before.extract(topic);
      if (!old || old.mapped() != payload) send(topic, payload);
      on_broker_.emplace(std::move(topic), std::move(payload));
    }
    for (const auto& [topic, payload] : before) send(topic, "");
  }

  /// QoS 0 is enough: only a broken connection loses a message, and the next one sends everything.
  void send(const std::string& topic, std::string_view payload) {
    mosquitto_publish(client_.get(), nullptr, topic.c_str(), static_cast<int>(payload.size()), payload.data(),
                      0, true);
  }

  std::string explain(int result) const {
    const std::string system_error = errno_text();
    constexpr int kBadPassword = 4;
    constexpr int kNotAuthorised = 5;
    if (refusal_ == kBadPassword || refusal_ == kNotAuthorised) {
      return "it refused the login; check mqtt.username and the password";
    }
    if (refusal_ != 0) return mosquitto_connack_string(refusal_);
    if (result == MOSQ_ERR_KEEPALIVE) {
      return accepted_ ? "it stopped answering" : "it does not answer; check mqtt.port and mqtt.tls";
    }
    if (accepted_) return "the connection was lost; if this repeats, see that no other site has this name";
    if (result == MOSQ_ERR_EAI) return "the name does not resolve; check mqtt.host";
    if (options_.broker.tls && !first_error_.empty()) {
      return fmt::format(
          "TLS failed ({}); check mqtt.port, mqtt.ca_file, and that the certificate names mqtt.host",
          first_error_);
    }
    if (result == MOSQ_ERR_CONN_LOST) return "it hung up; check mqtt.port and mqtt.tls";
    return fmt::format("{}; check that it is running, and mqtt.port and mqtt.tls",
                       result == MOSQ_ERR_ERRNO ? system_error : mosquitto_strerror(result));
  }

  Shared& shared_;
  const BrokerLinkOptions& options_;
  std::map<std::string, std::string> on_broker_;
  std::string first_error_;
  int refusal_ = 0;
  bool accepted_ = false;
  bool in_step_ = false;
  std::unique_ptr<mosquitto, void (*)(mosquitto*)> client_;
};

void BrokerLink::Shared::run() {
  std::string last_failure;
  auto retry = kFirstRetry;
  std::unique_lock lock(mutex);
  while (!closed) {
    lock.unlock();
    {
      const auto start = Clock::now();
      Session session(*this);
      const std::string failure = session.run();
      if (session.accepted() || failure != last_failure) log(LogLevel::kWarning, failure);
      last_failure = failure;
      // Two clients with one id throw each other off, so a short connection is no success.
      const bool lasted = session.accepted() && Clock::now() - start > 3 * kLongestRetry;
      retry = lasted ? kFirstRetry : std::min(2 * retry, kLongestRetry);
    }
    lock.lock();
    changed.wait_for(lock, retry, [this] { return closed; });
  }
  ended = true;
  changed.notify_all();
}

BrokerLink::BrokerLink(BrokerLinkOptions options, std::vector<MqttMessage> messages,
                       CommandHandler on_command)
    : shared_(std::make_shared<Shared>(std::move(options), std::move(messages), std::move(on_command))) {
  static std::once_flag library_started;
  std::call_once(library_started, mosquitto_lib_init);
  thread_ = std::thread([shared = shared_] { shared->run(); });
}

BrokerLink::~BrokerLink() {
  close();
  std::unique_lock lock(shared_->mutex);
  const bool ended = shared_->changed.wait_for(lock, kFarewellTimeout, [this] { return shared_->ended; });
  lock.unlock();
  if (ended) {
    thread_.join();
  } else {
    thread_.detach();
  }
}

void BrokerLink::publish(std::vector<MqttMessage> messages) {
  const std::lock_guard lock(shared_->mutex);
  shared_->messages.swap(messages);
  eventfd_write(shared_->wake.get(), 1);
}

void BrokerLink::close() {
  const std::lock_guard lock(shared_->mutex);
  shared_->closed = true;
  shared_->changed.notify_all();
  eventfd_write(shared_->wake.get(), 1);
}

}  // namespace rftrack
