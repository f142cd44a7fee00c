#pragma once

#include <string>

#include "site/site.h"

namespace rftrack {

/// Where a broker is and how to log in to it, with what the files held when they were read.
struct BrokerAccess {
  std::string host;
  int port = 0;
  std::string username;
  std::string password;
  bool tls = false;
  std::string ca_file;
  std::string cert_file;
  std::string key_file;
  size_t tls_files_hash = 0;  ///< So that a renewed certificate counts as a change.

  /// "HOST:PORT", with an IPv6 address in brackets.
  std::string address() const;

  friend bool operator==(const BrokerAccess&, const BrokerAccess&) = default;
};

/// Reads the password and certificate files. Throws Error for whatever can be seen to be wrong without a
/// broker.
BrokerAccess read_broker_access(const MqttSettings& settings);

}  // namespace rftrack
