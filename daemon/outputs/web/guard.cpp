#include "outputs/web/guard.h"

#include <arpa/inet.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>

#include "base/descriptor.h"
#include "base/files.h"
#include "base/text.h"

namespace rftrack::web {
namespace {

constexpr size_t kMinTokenLength = 12;
constexpr size_t kMaxTokenLength = 256;

struct Authority {
  std::string name;  ///< In lower case, without brackets.
  std::string port;
};

Authority split_authority(std::string_view text) {
  Authority parts;
  const size_t colon = text.rfind(':');
  if (colon != std::string_view::npos && !text.ends_with(']')) {
    parts.port = text.substr(colon + 1);
    text = text.substr(0, colon);
  }
  if (text.starts_with('[') && text.ends_with(']')) text = text.substr(1, text.size() - 2);
  parts.name = lower_case(text);
  return parts;
}

enum class AddressKind { kName, kLoopback, kOther };

AddressKind address_kind(const std::string& name) {
  in_addr v4{};
  in6_addr v6{};
  if (inet_pton(AF_INET, name.c_str(), &v4) == 1) {
    return ntohl(v4.s_addr) >> 24 == IN_LOOPBACKNET ? AddressKind::kLoopback : AddressKind::kOther;
  }
  if (inet_pton(AF_INET6, name.c_str(), &v6) == 1) {
    return IN6_IS_ADDR_LOOPBACK(&v6) ? AddressKind::kLoopback : AddressKind::kOther;
  }
  return AddressKind::kName;
}

/// Takes as long for a near miss as for a wild one.
bool equals_secret(std::string_view offered, std::string_view secret) {
  size_t difference = offered.size() ^ secret.size();
  for (size_t i = 0; i < offered.size(); ++i) {
    difference |= static_cast<unsigned char>(offered[i] ^ secret[i % secret.size()]);
  }
  return difference == 0;
}

/// A browser cannot set a WebSocket's headers, so the page offers the token, in hex, as a subprotocol.
std::string token_in_protocols(std::string_view protocols) {
  constexpr std::string_view kPrefix = "token.";
  const size_t start = protocols.find(kPrefix);
  if (start == std::string_view::npos) return "";
  std::string token;
  for (size_t at = start + kPrefix.size(); at + 2 <= protocols.size(); at += 2) {
    unsigned char byte = 0;
    if (std::from_chars(&protocols[at], &protocols[at] + 2, byte, 16).ptr != &protocols[at] + 2) break;
    token += static_cast<char>(byte);
  }
  return token;
}

/// As a browser writes it: in lower case, and without the scheme's usual port.
std::string plain_origin(std::string_view text) {
  std::string origin = lower_case(text);
  const std::string_view usual_port = origin.starts_with("https:") ? ":443" : ":80";
  if (origin.ends_with(usual_port)) origin.resize(origin.size() - usual_port.size());
  return origin;
}

/// Only what a content security policy reads as exactly one origin: no wildcard, path or IPv6 address.
std::string read_frame_ancestor(const std::string& entry) {
  std::string origin = lower_case(trim(entry));
  if (origin.ends_with('/')) origin.pop_back();
  const bool has_scheme = origin.starts_with("http://") || origin.starts_with("https://");
  const auto [name, port] = split_authority(has_scheme ? origin.substr(origin.find("//") + 2) : "");
  const bool good_name =
      !name.empty() && origin.find('[') == std::string::npos &&
      name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.-") == std::string::npos;
  const bool good_port = port.empty() ? !origin.ends_with(':')
                                      : port.find_first_not_of("0123456789") == std::string::npos &&
                                            parse_number(port).value_or(0) <= UINT16_MAX;
  if (!good_name || !good_port) {
    throw Error(
        "web.frame_ancestors: {} is not an origin; give http:// or https://, one host name or IPv4 address "
        "and "
        "its port, with no path, as in http://homeassistant.local:8123",
        quote_text(entry));
  }
  return origin;
}

std::string make_policy(const WebSettings& settings) {
  std::string ancestors = settings.frame_ancestors.empty() ? " 'none'" : "";
  for (const std::string& entry : settings.frame_ancestors) ancestors += " " + read_frame_ancestor(entry);
  return fmt::format(
      "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; connect-src 'self'; "
      "base-uri 'none'; form-action 'none'; frame-ancestors{}; require-trusted-types-for 'script'",
      ancestors);
}

}  // namespace

std::string read_token(const WebSettings& settings) {
  if (settings.token.empty() && settings.token_file.empty()) return "";
  const bool from_file = !settings.token_file.empty();
  if (from_file && ::access(settings.token_file.c_str(), F_OK) != 0 && errno == ENOENT) {
    throw Error("cannot read {0}: {1}; `head -c 18 /dev/urandom | base64 > {0}` makes a token for the page",
                settings.token_file, errno_text());
  }
  std::string token(trim(from_file ? decode_text(read_file(settings.token_file, 4096)) : settings.token));
  const bool printable = std::all_of(token.begin(), token.end(), [](char c) { return c > ' ' && c <= '~'; });
  if (token.size() < kMinTokenLength || token.size() > kMaxTokenLength || !printable) {
    throw Error(
        "{}: the token must be {} to {} ASCII characters with no spaces; "
        "`head -c 18 /dev/urandom | base64` makes one",
        from_file ? settings.token_file : "web.token", kMinTokenLength, kMaxTokenLength);
  }
  return token;
}

ListenAddress parse_listen_address(const std::string& text) {
  const auto [name, port] = split_authority(text);
  ListenAddress address{.ip = name == "localhost" ? "127.0.0.1" : name};
  const auto [end, error] = std::from_chars(port.data(), port.data() + port.size(), address.port);
  const AddressKind kind = address_kind(address.ip);
  if (kind == AddressKind::kName || error != std::errc() || end != port.data() + port.size() ||
      address.port < 0 || address.port > UINT16_MAX) {
    throw Error("web.listen: '{}' is not an IP address and port, such as 127.0.0.1:8080 or [::]:8080", text);
  }
  address.loopback = kind == AddressKind::kLoopback;
  return address;
}

Guard::Guard(const WebSettings& settings)
    : loopback_(parse_listen_address(settings.listen).loopback),
      token_(read_token(settings)),
      policy_(make_policy(settings)) {
  if (!loopback_ && token_.empty()) {
    throw Error(
        "web.listen: other machines can reach {}, and the page shows where people are; "
        "set web.token or web.token_file, or listen on 127.0.0.1",
        settings.listen);
  }
  names_.emplace_back("localhost");
  for (const std::string& host : settings.hosts) names_.push_back(split_authority(host).name);
  std::array<char, 256> machine{};
  if (!loopback_ && gethostname(machine.data(), machine.size() - 1) == 0) {
    names_.push_back(lower_case(machine.data()));
    names_.push_back(names_.back() + ".local");
  }
}

bool Guard::is_our_host(std::string_view host) const {
  const auto [name, port] = split_authority(host);
  if (port.find_first_not_of("0123456789") != std::string::npos) return false;
  // A numeric address cannot be rebound, and a gateway may have many.
  const AddressKind kind = address_kind(name);
  if (kind == AddressKind::kLoopback || (kind == AddressKind::kOther && !loopback_)) return true;
  return std::find(names_.begin(), names_.end(), name) != names_.end();
}

void Guard::check_source(const Request& request) const {
  if (!is_our_host(request.host)) {
    throw Refusal(kForbidden, "This server does not go by the name {}. Add it to web.hosts in the site file.",
                  quote_text(split_authority(request.host).name));
  }
  const std::string origin = plain_origin(request.origin);
  if (!origin.empty() && origin != plain_origin("http://" + request.host) &&
      origin != plain_origin("https://" + request.host)) {
    throw Refusal(
        kForbidden,
        "A page at {} sent a request to {}, and other web sites are refused. If that page is rftrack "
        "behind a proxy, pass on the Host header with its port. In nginx: proxy_set_header Host "
        "$http_host;",
        quote_text(request.origin), quote_text(request.host));
  }
}

void Guard::check_token(const Request& request) const {
  if (token_.empty()) return;
  constexpr std::string_view kScheme = "bearer ";
  const bool has_bearer = lower_case(request.authorization).starts_with(kScheme);
  for (const std::string& offered : {request.token, token_in_protocols(request.protocols),
                                     has_bearer ? request.authorization.substr(kScheme.size()) : ""}) {
    if (equals_secret(offered, token_)) return;
  }
  // After a 401, a browser would forget the password that it gave to a proxy, and ask for it again.
  throw Refusal::for_lack_of_token(request.token.empty() ? kUnauthorized : kForbidden);
}

}  // namespace rftrack::web
