#include "outputs/mqtt/topic_record.h"

#include <unistd.h>
#include <nlohmann/json.hpp>

#include "base/error.h"
#include "base/files.h"

namespace rftrack {
namespace {

using Json = nlohmann::json;

constexpr int kVersion = 1;
constexpr size_t kMaxBytes = 1 << 20;
constexpr int kFileMode = 0640;

std::string path_in(const std::string& state_directory) {
  return state_directory + "/mqtt.json";
}

}  // namespace

std::optional<TopicRecord> TopicRecord::load(const std::string& state_directory) {
  if (state_directory.empty()) return std::nullopt;
  try {
    const Json json = Json::parse(read_file(path_in(state_directory), kMaxBytes));
    if (json.at("v") != kVersion) return std::nullopt;
    return TopicRecord{json.at("broker").get<std::string>(), json.at("filters").get<TopicFilters>()};
  } catch (const std::exception&) {
    return std::nullopt;
  }
}

void TopicRecord::remove(const std::string& state_directory) {
  if (!state_directory.empty()) ::unlink(path_in(state_directory).c_str());
}

void TopicRecord::save(const std::string& state_directory) const {
  if (state_directory.empty() || load(state_directory) == *this) return;
  Json json;
  json["v"] = kVersion;
  json["broker"] = broker;
  json["filters"] = filters;
  try {
    write_atomically(path_in(state_directory),
                     json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n", kFileMode);
  } catch (const Error&) {
    // The next connection tries again.
  }
}

}  // namespace rftrack
