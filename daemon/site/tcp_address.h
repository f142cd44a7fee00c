#pragma once

#include <string>
#include <string_view>

namespace rftrack {

/// A base station on another machine, such as behind ser2net.
struct TcpAddress {
  std::string host;  ///< A name or an address, without the brackets of IPv6.
  int port = 0;
};

/// Whether a device is given as SCHEME://..., and so is no path.
bool is_url(std::string_view device);

/// Throws Error unless `url` is tcp://HOST:PORT.
TcpAddress parse_tcp_address(std::string_view url);

}  // namespace rftrack
