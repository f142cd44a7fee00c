#pragma once

#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "site/site.h"

namespace rftrack {

/// Who may subscribe: what the key files of `publish` hold.
struct Access {
  std::string secret_key;                        ///< Empty for no encryption.
  std::optional<std::set<std::string>> clients;  ///< Public keys. Without a list anyone may subscribe.

  friend bool operator==(const Access&, const Access&) = default;
};

/// Throws Error if a key file is missing or wrong.
Access read_access(const PublishSettings& settings);

/// Whether only programs on this machine can reach a bound endpoint.
bool is_local_endpoint(std::string_view endpoint);

/// Whether binding one endpoint may fail only because the other is bound: they share a port or a path.
bool may_collide(const std::string& a, const std::string& b);

/// Throws the Error that binding would, unless the cause is that the endpoint is in use, as it is while a
/// daemon runs.
void check_endpoint(const std::string& endpoint, const Access& access);

/// A bound PUB socket that admits whom `access` says. Destroying it drops every subscriber, and frees the
/// port at once.
class PubSocket {
 public:
  /// Throws Error if the endpoint is malformed, in use, or not of this machine.
  PubSocket(const std::string& endpoint, const Access& access);
  ~PubSocket();

  /// With the real port, where `*` was asked for.
  const std::string& endpoint() const { return endpoint_; }

  /// It never waits.
  void send(std::string_view message);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
  std::string endpoint_;
};

}  // namespace rftrack
