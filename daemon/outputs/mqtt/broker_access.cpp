#include "outputs/mqtt/broker_access.h"

#include <mosquitto.h>
#include <openssl/err.h>
#include <openssl/ssl.h>

#include <memory>

#include "base/error.h"
#include "base/files.h"
#include "base/text.h"

namespace rftrack {
namespace {

constexpr size_t kMaxPasswordBytes = 4096;
constexpr size_t kMaxPemBytes = 16 << 20;

/// Spaces can be part of a password, so only line ends and blank lines go.
std::string read_password(const std::string& path) {
  std::string password;
  const LineHandler take = [&](std::string_view line, uint64_t number) {
    if (!password.empty()) {
      throw Error("{}:{}: a second line; mqtt.password_file must hold only the password", path, number);
    }
    password = line;
  };
  LineSplitter lines;
  lines.feed(read_file(path, kMaxPasswordBytes), take);
  lines.finish(take);
  return password;
}

/// Takes OpenSSL's words for its first error, and forgets the rest.
std::string take_tls_error() {
  const char* reason = ERR_reason_error_string(ERR_get_error());
  ERR_clear_error();
  return reason == nullptr ? "no reason given" : reason;
}

/// Loads the files as the connection will.
void check_tls_files(const BrokerAccess& access) {
  const std::unique_ptr<SSL_CTX, void (*)(SSL_CTX*)> owner(SSL_CTX_new(TLS_client_method()), SSL_CTX_free);
  SSL_CTX* context = owner.get();
  if (context == nullptr) throw Error("cannot set up TLS: {}", take_tls_error());
  // Without this, OpenSSL would ask for a key's passphrase on the terminal.
  SSL_CTX_set_default_passwd_cb(context, [](char*, int, int, void*) { return -1; });

  if (!access.ca_file.empty() &&
      SSL_CTX_load_verify_locations(context, access.ca_file.c_str(), nullptr) != 1) {
    throw Error("{} holds no usable certificate ({}); mqtt.ca_file must be in PEM format", access.ca_file,
                take_tls_error());
  }
  if (access.cert_file.empty()) return;
  if (SSL_CTX_use_certificate_chain_file(context, access.cert_file.c_str()) != 1) {
    throw Error("{} holds no usable certificate ({}); mqtt.cert_file must be in PEM format", access.cert_file,
                take_tls_error());
  }
  if (SSL_CTX_use_PrivateKey_file(context, access.key_file.c_str(), SSL_FILETYPE_PEM) != 1 ||
      SSL_CTX_check_private_key(context) != 1) {
    throw Error(
        "{} holds no usable key for {} ({}); mqtt.key_file must be that certificate's private key, in PEM "
        "format and without a passphrase",
        access.key_file, access.cert_file, take_tls_error());
  }
}

}  // namespace

std::string BrokerAccess::address() const {
  return fmt::format("{}:{}", host.find(':') == std::string::npos ? host : "[" + host + "]", port);
}

BrokerAccess read_broker_access(const MqttSettings& settings) {
  BrokerAccess access{
      .host = settings.host,
      .port = settings.port,
      .username = settings.username,
      .password = settings.password_file.empty() ? settings.password : read_password(settings.password_file),
      .tls = settings.tls || !settings.ca_file.empty() || !settings.cert_file.empty(),
      .ca_file = settings.ca_file,
      .cert_file = settings.cert_file,
      .key_file = settings.key_file.empty() ? settings.cert_file : settings.key_file};
  if (!access.password.empty() && access.username.empty()) {
    throw Error("mqtt has a password but no username; add mqtt.username");
  }
  for (const std::string& text : {settings.username, settings.base_topic, settings.discovery_prefix}) {
    if (mosquitto_validate_utf8(text.c_str(), static_cast<int>(text.size())) != MOSQ_ERR_SUCCESS) {
      throw Error("mqtt.username, mqtt.base_topic and mqtt.discovery_prefix must be printable text");
    }
  }
  std::string contents;
  for (const std::string& path : {access.ca_file, access.cert_file, access.key_file}) {
    if (!path.empty()) contents += read_file(path, kMaxPemBytes);
  }
  access.tls_files_hash = std::hash<std::string>()(contents);
  if (access.tls) check_tls_files(access);
  return access;
}

}  // namespace rftrack
