#include "cli/page_address.h"

#include <arpa/inet.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <qrencode.h>

#include <array>
#include <fstream>
#include <memory>

#include "base/descriptor.h"
#include "base/error.h"
#include "base/text.h"
#include "outputs/web/guard.h"

namespace rftrack {
namespace {

/// Empty if there is no default route.
std::string interface_to_router() {
  std::ifstream routes("/proc/net/route");
  for (std::string line; std::getline(routes, line);) {
    const std::vector<std::string> fields = split_fields(line, '\t');
    if (fields.size() > 1 && fields[1] == "00000000") return fields[0];
  }
  return "";
}

std::string home_network_address() {
  std::string best = "127.0.0.1";
  ifaddrs* first = nullptr;
  if (::getifaddrs(&first) != 0) return best;
  const std::unique_ptr<ifaddrs, void (*)(ifaddrs*)> owner(first, ::freeifaddrs);
  const std::string wanted = interface_to_router();
  for (const ifaddrs* entry = first; entry != nullptr; entry = entry->ifa_next) {
    if (entry->ifa_addr == nullptr || entry->ifa_addr->sa_family != AF_INET ||
        (entry->ifa_flags & (IFF_UP | IFF_LOOPBACK)) != IFF_UP) {
      continue;
    }
    std::array<char, INET_ADDRSTRLEN> text{};
    ::inet_ntop(AF_INET, &reinterpret_cast<const sockaddr_in*>(entry->ifa_addr)->sin_addr, text.data(),
                text.size());
    if (entry->ifa_name == wanted) return text.data();
    if (best.starts_with("127.")) best = text.data();
  }
  return best;
}

}  // namespace

std::string page_address(const WebSettings& web) {
  const web::ListenAddress listen = web::parse_listen_address(web.listen);
  std::string host = listen.ip.find(':') == std::string::npos ? listen.ip : "[" + listen.ip + "]";
  if (listen.ip == "0.0.0.0" || listen.ip == "::")
    host =
        web.hosts.empty() ? home_network_address() : web.hosts.front().substr(0, web.hosts.front().find(':'));
  const std::string token = web::read_token(web);
  return fmt::format("http://{}:{}/{}", host, listen.port, token.empty() ? "" : "#token=" + token);
}

std::string qr_code(const std::string& text, bool colour) {
  constexpr int kBorder = 4;  // As the standard asks.
  const std::unique_ptr<QRcode, void (*)(QRcode*)> code(
      QRcode_encodeString8bit(text.c_str(), 0, QR_ECLEVEL_L), QRcode_free);
  if (!code) throw Error("cannot make a QR code: {}", errno_text());
  const int width = code->width;
  const auto is_light = [&](int x, int y) {
    return x < 0 || y < 0 || x >= width || y >= width || (code->data[y * width + x] & 1) == 0;
  };
  constexpr std::array kBlocks{" ", "▄", "▀", "█"};
  std::string lines;
  for (int y = -kBorder; y < width + kBorder; y += 2) {
    if (colour) lines += "\x1b[40;97m";
    for (int x = -kBorder; x < width + kBorder; ++x)
      lines += kBlocks.at((is_light(x, y) ? 2 : 0) + (is_light(x, y + 1) ? 1 : 0));
    lines += colour ? "\x1b[0m\n" : "\n";
  }
  return lines;
}

}  // namespace rftrack
