#include "outputs/zmq/curve_key.h"

#include <unistd.h>
#include <zmq.h>

#include <algorithm>
#include <array>

#include "base/error.h"
#include "base/files.h"

namespace rftrack {
namespace {

constexpr size_t kKeyCharacters = 40;
constexpr size_t kMaxFileBytes = 1 << 16;
using KeyText = std::array<char, kKeyCharacters + 1>;

bool is_key(const std::string& text) {
  std::array<uint8_t, 32> bytes{};
  return text.size() == kKeyCharacters &&
         std::all_of(text.begin(), text.end(), [](unsigned char c) { return c > ' ' && c < 127; }) &&
         ::zmq_z85_decode(bytes.data(), text.c_str()) != nullptr;
}

/// The key in `name = "KEY"`, or nothing.
std::string field(const std::string& text, const std::string& name) {
  const size_t quote = text.find('"', text.find(name));
  const std::string key = quote == std::string::npos ? "" : text.substr(quote + 1, kKeyCharacters);
  return is_key(key) ? key : "";
}

}  // namespace

CurveKey make_curve_key() {
  KeyText public_key{};
  KeyText secret_key{};
  if (::zmq_curve_keypair(public_key.data(), secret_key.data()) != 0) {
    throw Error("this ZeroMQ library was built without CURVE; install one that has it");
  }
  return {public_key.data(), secret_key.data()};
}

std::string format_curve_key(const CurveKey& key) {
  const bool secret = !key.secret_key.empty();
  std::string text =
      fmt::format("# A ZeroMQ CURVE certificate. {}\nmetadata\ncurve\n    public-key = \"{}\"\n",
                  secret ? "Keep it secret." : "Hand it to the other side.", key.public_key);
  if (secret) text += fmt::format("    secret-key = \"{}\"\n", key.secret_key);
  return text;
}

CurveKey load_secret_key(const std::string& path) {
  const std::string secret_key = field(read_file(path, kMaxFileBytes), "secret-key");
  KeyText public_key{};
  if (secret_key.empty() || ::zmq_curve_public(public_key.data(), secret_key.c_str()) != 0) {
    throw Error("{} holds no secret key; name the .key_secret file that 'rftrack keys' makes", path);
  }
  return {public_key.data(), secret_key};
}

std::string load_public_key(const std::string& key_or_path) {
  if (is_key(key_or_path) && ::access(key_or_path.c_str(), F_OK) != 0) return key_or_path;
  std::string key = field(read_file(key_or_path, kMaxFileBytes), "public-key");
  if (key.empty()) {
    throw Error("{} holds no public key; name the .key file that 'rftrack keys' makes", key_or_path);
  }
  return key;
}

}  // namespace rftrack
