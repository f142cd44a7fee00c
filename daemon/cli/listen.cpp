#include <cstdio>
#include <memory>

#include "base/error.h"
#include "base/logging.h"
#include "cli/command.h"
#include "outputs/zmq/subscriber.h"
#include "site/site.h"

namespace rftrack {
namespace {

constexpr std::chrono::seconds kPatience(5);

struct Options {
  std::string endpoint = PublishSettings().endpoint;
  std::vector<std::string> topics;
  std::string server_key;
  std::string key_file;
  std::optional<uint64_t> count;
};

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
  bool warned = false;
  for (uint64_t printed = 0; printed != options.count && std::ferror(stdout) == 0;) {
    const std::optional<std::string> message = subscriber.receive(kPatience);
    if (message) {
      std::fputs((*message + '\n').c_str(), stdout);
      std::fflush(stdout);
      ++printed;
    } else if (!warned) {
      log_warning("nothing comes from {}; is the daemon running there and reading its base station, and {}?",
                  options.endpoint,
                  options.server_key.empty() ? "does it need --server-key" : "are the keys right");
    }
    warned = !message;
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
