#include "outputs/mqtt/broker_connection.h"

#include <fmt/core.h>
#include <mosquitto.h>
#include <mqtt_protocol.h>
#include <openssl/x509.h>
#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <ctime>
#include <mutex>
#include <system_error>
#include <utility>

#include "base/text.h"

namespace rftrack {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr int kKeepAliveS = 10;
constexpr int kConnectTimeoutS = 4;  // For each of the host's addresses.
constexpr auto kGreetingTimeout = 10s;
constexpr int kInterruptSignal = SIGURG;  // Ignored by default, and used for nothing else here.

/// While it lives, a blocking call on this thread fails with EINTR after `kConnectTimeoutS` at most.
/// libmosquitto's blocking connect has no time limit, and its other one tries only a name's first address.
class ConnectAlarm {
 public:
  ConnectAlarm() {
    static std::once_flag handler_set;
    std::call_once(handler_set, [] {
      struct sigaction action {};
      action.sa_handler = [](int) {};
      ::sigaction(kInterruptSignal, &action, nullptr);
    });
    sigevent event{};
    event.sigev_notify = SIGEV_THREAD_ID;
    event.sigev_signo = kInterruptSignal;
    event._sigev_un._tid = ::gettid();  // Older glibc has no public name for this field.
    const itimerspec period{{kConnectTimeoutS}, {kConnectTimeoutS}};
    made_ = ::timer_create(CLOCK_MONOTONIC, &event, &timer_) == 0;
    if (made_) ::timer_settime(timer_, 0, &period, nullptr);
  }
  ConnectAlarm(const ConnectAlarm&) = delete;
  ConnectAlarm& operator=(const ConnectAlarm&) = delete;
  ~ConnectAlarm() {
    if (made_) ::timer_delete(timer_);
  }

 private:
  timer_t timer_{};
  bool made_ = false;
};

BrokerConnection& connection(void* self) {
  return *static_cast<BrokerConnection*>(self);
}

const char* text_or_null(const std::string& text) {
  return text.empty() ? nullptr : text.c_str();
}

}  // namespace

BrokerConnection::BrokerConnection(BrokerAccess access, std::string client_id, MqttMessage will,
                                   MessageHandler on_message)
    : access_(std::move(access)),
      client_id_(std::move(client_id)),
      will_(std::move(will)),
      on_message_(std::move(on_message)),
      client_(nullptr, mosquitto_destroy) {
  static std::once_flag library_started;
  std::call_once(library_started, mosquitto_lib_init);
}

bool BrokerConnection::open(const std::function<bool()>& is_cancelled) {
  attempt(MQTT_PROTOCOL_V311, is_cancelled);
  const bool hung_up = reached_ && !accepted_ && refusal_ == 0 && result_ != MOSQ_ERR_KEEPALIVE;
  if (hung_up && !is_cancelled()) {
    // Every broker speaks MQTT 3.1.1, but for most objections it can only hang up. MQTT 5 gives the reason.
    attempt(MQTT_PROTOCOL_V5, is_cancelled);
  }
  return is_open();
}

void BrokerConnection::interrupt(std::thread& thread) {
  ::pthread_kill(thread.native_handle(), kInterruptSignal);
}

void BrokerConnection::attempt(int protocol, const std::function<bool()>& is_cancelled) {
  first_error_.clear();
  client_.reset(mosquitto_new(client_id_.c_str(), true, this));
  take(configure(protocol));
  if (result_ == MOSQ_ERR_SUCCESS) {
    const ConnectAlarm alarm;
    take(mosquitto_connect(client_.get(), access_.host.c_str(), access_.port, kKeepAliveS));
  }
  reached_ = result_ == MOSQ_ERR_SUCCESS;
  const auto deadline = Clock::now() + kGreetingTimeout;
  while (result_ == MOSQ_ERR_SUCCESS && !accepted_ && !is_cancelled()) {
    take(Clock::now() > deadline ? MOSQ_ERR_KEEPALIVE : mosquitto_loop(client_.get(), 50, 1));
  }
}

int BrokerConnection::configure(int protocol) {
  mosquitto* client = client_.get();
  if (client == nullptr) return MOSQ_ERR_NOMEM;
  mosquitto_connect_callback_set(client, [](mosquitto*, void* self, int code) {
    connection(self).refusal_ = code;
    connection(self).accepted_ = code == 0;
  });
  mosquitto_message_callback_set(client, [](mosquitto*, void* self, const mosquitto_message* message) {
    const std::string_view payload(static_cast<const char*>(message->payload), message->payloadlen);
    connection(self).on_message_({message->topic, std::string(payload)}, message->retain);
  });
  mosquitto_unsubscribe_callback_set(
      client, [](mosquitto*, void* self, int id) { connection(self).last_receipt_ = id; });
  mosquitto_log_callback_set(client, [](mosquitto*, void* self, int level, const char* text) {
    std::string& first_error = connection(self).first_error_;
    if (level == MOSQ_LOG_ERR && first_error.empty()) first_error = text;
  });
  mosquitto_int_option(client, MOSQ_OPT_PROTOCOL_VERSION, protocol);
  mosquitto_int_option(client, MOSQ_OPT_TCP_NODELAY, 1);

  int result = mosquitto_will_set(client, will_.topic.c_str(), static_cast<int>(will_.payload.size()),
                                  will_.payload.data(), 0, true);
  if (result == MOSQ_ERR_SUCCESS && !access_.username.empty()) {
    result = mosquitto_username_pw_set(client, access_.username.c_str(), text_or_null(access_.password));
  }
  if (result != MOSQ_ERR_SUCCESS || !access_.tls) return result;

  // libmosquitto takes a client certificate only together with a file or folder of authorities.
  const bool trust_system = access_.ca_file.empty();
  mosquitto_int_option(client, MOSQ_OPT_TLS_USE_OS_CERTS, trust_system ? 1 : 0);
  if (trust_system && access_.cert_file.empty()) return MOSQ_ERR_SUCCESS;
  const auto no_passphrase = [](char*, int, int, void*) { return -1; };
  result = mosquitto_tls_set(client, text_or_null(access_.ca_file),
                             trust_system ? X509_get_default_cert_dir() : nullptr,
                             text_or_null(access_.cert_file), text_or_null(access_.key_file), no_passphrase);
  if (result != MOSQ_ERR_SUCCESS) first_error_ = "a certificate or key file can no longer be read";
  return result;
}

void BrokerConnection::take(int result) {
  result_ = result;
  error_number_ = errno;
}

void BrokerConnection::serve(int wake_descriptor) {
  if (!is_open()) return;
  const short events = has_unsent() ? POLLIN | POLLOUT : POLLIN;
  pollfd watched[] = {{mosquitto_socket(client_.get()), events}, {wake_descriptor, POLLIN}};
  ::poll(watched, std::size(watched), 1000);
  take(mosquitto_loop(client_.get(), 0, 1));
}

bool BrokerConnection::catch_up(std::chrono::milliseconds timeout) {
  // A broker answers in order, and answers this whatever its access list or highest QoS.
  int receipt = 0;
  const std::string unused_filter = will_.topic + "/none";
  if (mosquitto_unsubscribe(client_.get(), &receipt, unused_filter.c_str()) != MOSQ_ERR_SUCCESS) return false;
  const auto deadline = Clock::now() + timeout;
  while (is_open() && last_receipt_ != receipt && Clock::now() < deadline) serve();
  return last_receipt_ == receipt;
}

void BrokerConnection::subscribe(const std::string& filter) {
  mosquitto_subscribe(client_.get(), nullptr, filter.c_str(), 0);
}

void BrokerConnection::send(const std::string& topic, std::string_view payload) {
  mosquitto_publish(client_.get(), nullptr, topic.c_str(), static_cast<int>(payload.size()), payload.data(),
                    0, true);
}

void BrokerConnection::disconnect() {
  mosquitto_disconnect(client_.get());
}

bool BrokerConnection::has_unsent() const {
  return mosquitto_want_write(client_.get());
}

std::string BrokerConnection::refusal() const {
  switch (refusal_) {
    case CONNACK_REFUSED_BAD_USERNAME_PASSWORD:
    case CONNACK_REFUSED_NOT_AUTHORIZED:
    case MQTT_RC_BAD_USERNAME_OR_PASSWORD:
    case MQTT_RC_NOT_AUTHORIZED:
      if (access_.username.empty()) return "it refused the login; give mqtt.username and mqtt.password_file";
      return fmt::format(
          "it refused the login; check mqtt.username and the password{}",
          trim(access_.password) == access_.password ? "" : ", where spaces at either end count");
    case MQTT_RC_RETAIN_NOT_SUPPORTED:
      return "it does not allow retained messages, which rftrack needs; allow them (in Mosquitto, "
             "'retain_available true')";
    case CONNACK_REFUSED_PROTOCOL_VERSION:
    case MQTT_RC_UNSUPPORTED_PROTOCOL_VERSION:
      return "it hung up; check that it speaks MQTT 3.1.1 and allows retained messages";
    default:
      return fmt::format("it refused the connection ({}); see the broker's log",
                         refusal_ < MQTT_RC_UNSPECIFIED ? mosquitto_connack_string(refusal_)
                                                        : mosquitto_reason_string(refusal_));
  }
}

std::string BrokerConnection::failure() const {
  if (refusal_ != 0) return refusal();
  if (result_ == MOSQ_ERR_KEEPALIVE) {
    return accepted_ ? "it stopped answering" : "it does not answer; check mqtt.port and mqtt.tls";
  }
  if (accepted_) {
    return "the connection was lost; if this repeats, see that no other site has this name, and read the "
           "broker's log";
  }
  if (result_ == MOSQ_ERR_EAI) return "the name does not resolve; check mqtt.host";
  if (!reached_ && result_ == MOSQ_ERR_ERRNO && error_number_ == EINTR) {
    return "the host does not answer; check that it is on, mqtt.host, and any firewall on the way";
  }
  const char* client_certificate = access_.cert_file.empty()
                                       ? "whether the broker wants a client certificate (mqtt.cert_file)"
                                       : "that the broker trusts the client certificate in mqtt.cert_file";
  if (access_.tls && !first_error_.empty()) {
    return fmt::format(
        "TLS failed ({}); check mqtt.port, mqtt.ca_file, that the broker's certificate names mqtt.host, and "
        "{}",
        first_error_, client_certificate);
  }
  if (reached_ && access_.tls) {
    return fmt::format("it hung up; check mqtt.port, mqtt.tls, and {}", client_certificate);
  }
  if (reached_) return "it hung up, or is no MQTT broker; check mqtt.port and mqtt.tls";
  return fmt::format("{}; check that it is running, and mqtt.host and mqtt.port",
                     result_ == MOSQ_ERR_ERRNO ? std::generic_category().message(error_number_)
                                               : mosquitto_strerror(result_));
}

}  // namespace rftrack
