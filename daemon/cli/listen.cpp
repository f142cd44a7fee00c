#include <cstdio>
#include <memory>
#include <utility>

#include "base/error.h"
#include "base/logging.h"
#include "cli/command.h"
#include "outputs/zmq/subscriber.h"
#include "site/site.h"

namespace rftrack {
namespace {

using Clock = std::chrono::steady_clock;
using Link = Subscriber::Link;

constexpr std::chrono::seconds kPatience(5);

struct Options {
  std::string endpoint = PublishSettings().endpoint;
  std::vector<std::string> topics;
  std::string server_key;
  std::string key_file;
  std::optional<uint64_t> count;
};

/// Why nothing has come for so long; empty while that is no surprise. Throws Error if nothing ever will.
std::string explain_silence(const Options& options, Link link, Clock::duration silence) {
  if (link == Link::kRefused) {
    throw Error("the daemon at {} refused this subscriber's key; {}", options.endpoint,
                options.key_file.empty() ? "give --key, with a key that its publish.curve_clients lists"
                                         : "add the public key to its publish.curve_clients, and reload it");
  }
  if (link == Link::kMismatch) {
    throw Error("{} refused the connection; {}", options.endpoint,
                options.server_key.empty()
                    ? "check that it is the daemon's publish.endpoint, and give --server-key if it uses CURVE"
                    : "check that the daemon uses CURVE, and that --server-key is its present key");
  }
  if (link == Link::kAbsent) return fmt::format("no daemon listens at {}; waiting for one", options.endpoint);
  if (silence < kPatience) return "";
  return fmt::format("nothing comes from {}; {}", options.endpoint,
                     link == Link::kConnected ? "'rftrack status' shows what the daemon is waiting for"
                                              : "check the address, and any firewall on the way");
}

int listen(const Options& options) {
  for (const std::string& topic : options.topics) {
    if (topic != "position" && topic != "zone" && topic != "status") {
      throw UsageError("--topic: there is no topic '{}'; use position, zone or status", topic);
    }
  }
  if (!options.key_file.empty() && options.server_key.empty()) throw UsageError("--key needs --server-key");
  Subscription subscription{.endpoint = options.endpoint, .topics = options.topics};
  if (!options.server_key.empty()) subscription.server_key = load_public_key(options.server_key);
  if (!options.key_file.empty()) subscription.own_key = load_secret_key(options.key_file);

  Subscriber subscriber(subscription);
  std::string said;
  Clock::time_point last_heard = Clock::now();
  for (uint64_t printed = 0; printed != options.count && std::ferror(stdout) == 0;) {
    if (const std::optional<std::string> message = subscriber.receive(std::chrono::seconds(1))) {
      std::fputs((*message + '\n').c_str(), stdout);
      std::fflush(stdout);
      ++printed;
      last_heard = Clock::now();
      said.clear();
      continue;
    }
    if (subscriber.link() == Link::kAbsent) last_heard = Clock::now();
    const std::string why = explain_silence(options, subscriber.link(), Clock::now() - last_heard);
    if (!why.empty() && std::exchange(said, why) != why) log_warning("{}", why);
  }
  return 0;
}

Action declare(Command& command) {
  auto options = std::make_shared<Options>();
  command.option("ENDPOINT", options->endpoint,
                 "Where the daemon publishes (default: " + options->endpoint + ")");
  command.option("--topic", options->topics, "Only position, zone or status").value_name("NAME");
  command.option("--count", options->count, "End after this many messages").range(1, 1e18).value_name("N");
  command.option("--server-key", options->server_key, "The daemon's .key file or public key, for CURVE")
      .value_name("FILE");
  command.option("--key", options->key_file, "This subscriber's .key_secret file").value_name("FILE");
  command.footer("Prints one message a line: the topic, a space, then JSON.");
  return [options] { return listen(*options); };
}

const CommandRegistration registration("listen", "Print what a daemon publishes", declare);

}  // namespace
}  // namespace rftrack
