#include <filesystem>
#include <memory>

#include "base/error.h"
#include "base/files.h"
#include "base/logging.h"
#include "cli/command.h"
#include "outputs/zmq/curve_key.h"

namespace rftrack {
namespace {

int make_keys(const std::string& name) {
  const std::string public_path = name + ".key";
  const std::string secret_path = name + ".key_secret";
  for (const std::string& path : {public_path, secret_path}) {
    if (std::filesystem::exists(path)) throw Error("{} exists; pick another name, or remove it first", path);
  }
  const CurveKey key = make_curve_key();
  write_new_file(secret_path, format_curve_key(key), 0600);
  write_new_file(public_path, format_curve_key({.public_key = key.public_key}));
  log_info("wrote {}, to keep secret, and {}, to hand out", secret_path, public_path);
  fmt::print("{}\n", key.public_key);
  return 0;
}

Action declare(Command& command) {
  auto name = std::make_shared<std::string>("rftrack");
  command.option("NAME", *name, "Writes NAME.key_secret and NAME.key (default: rftrack)").value_name("PATH");
  command.footer(
      "Prints the public key. Make one pair for the daemon and one for each subscriber, then set:\n"
      "  publish:\n"
      "    endpoint: tcp://0.0.0.0:5556\n"
      "    curve_key_file: daemon.key_secret\n"
      "    curve_clients: [\"A SUBSCRIBER'S PUBLIC KEY\"]\n"
      "and subscribe with: rftrack listen ENDPOINT --server-key daemon.key --key subscriber.key_secret");
  return [name] { return make_keys(*name); };
}

const CommandRegistration registration("keys", "Make a CURVE key pair, to encrypt ZeroMQ", declare);

}  // namespace
}  // namespace rftrack
