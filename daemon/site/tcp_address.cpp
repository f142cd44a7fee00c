#include "site/tcp_address.h"

#include <charconv>

#include "base/error.h"
#include "base/text.h"

namespace rftrack {

bool is_url(std::string_view device) {
  const size_t at = device.find("://");
  return at != std::string_view::npos && device.find('/') > at;
}

TcpAddress parse_tcp_address(std::string_view url) {
  constexpr std::string_view kScheme = "tcp://";
  const size_t colon = url.rfind(':');
  if (lower_case(url).starts_with(kScheme) && colon > kScheme.size()) {
    std::string_view host = url.substr(kScheme.size(), colon - kScheme.size());
    const bool bracketed = host.size() > 2 && host.front() == '[' && host.back() == ']';
    if (bracketed) host = host.substr(1, host.size() - 2);
    int port = 0;
    const char* const end = url.data() + url.size();
    const bool is_number = std::from_chars(url.data() + colon + 1, end, port).ptr == end;
    const bool is_host = host.find_first_of(bracketed ? "[]/@* " : "[]/@* :") == std::string_view::npos;
    if (is_host && is_number && port >= 1 && port <= 65535) return {std::string(host), port};
  }
  throw Error("{} is neither a path nor tcp://HOST:PORT, such as tcp://192.168.1.20:3333", quote_text(url));
}

}  // namespace rftrack
