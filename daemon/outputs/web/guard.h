#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "outputs/web/http.h"
#include "site/site.h"

namespace rftrack::web {

struct ListenAddress {
  std::string ip;  ///< Numeric, without brackets.
  int port = 0;
  bool loopback = false;
};

/// Reads `web.listen`: "IPV4:PORT", "[IPV6]:PORT" or "localhost:PORT". Throws Error for anything else.
ListenAddress parse_listen_address(const std::string& text);

/// Empty if there is none. Throws Error for a weak one, or a file that cannot be read.
std::string read_token(const WebSettings& settings);

/// Decides who may use the server.
class Guard {
 public:
  /// Reads the token's file, if there is one. Throws Error for a weak token, none off loopback, or an
  /// entry of `frame_ancestors` that is no origin.
  explicit Guard(const WebSettings& settings);

  /// Throws Refusal if another web site may be behind the request: Origin gives away a plain
  /// cross-site request, and Host one whose DNS name was pointed at this machine.
  void check_source(const Request& request) const;

  /// The page may load its own files, talk to its own server, and be framed by `frame_ancestors` alone.
  const std::string& content_security_policy() const { return policy_; }

  /// Throws Refusal if there is a token and the request lacks it.
  void check_token(const Request& request) const;

  friend bool operator==(const Guard&, const Guard&) = default;

 private:
  bool is_our_host(std::string_view host) const;

  bool loopback_;
  std::string token_;
  std::vector<std::string> names_;
  std::string policy_;
};

}  // namespace rftrack::web
