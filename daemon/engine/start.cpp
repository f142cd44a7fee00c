#include "engine/start.h"

#include <sys/stat.h>

#include <ctime>

#include "base/bytes.h"
#include "base/files.h"
#include "base/logging.h"
#include "estimate/model_file.h"

namespace rftrack {
namespace {

constexpr size_t kMaxModelBytes = size_t{1} << 30;

}  // namespace

bool load_model_file(const Site& site, Knowledge& known) {
  const std::string& path = site.tracker.model;
  if (path.empty()) return false;
  struct stat status {};
  if (::stat(path.c_str(), &status) != 0 && known.model) {
    log_warning("tracker.model: {} is gone; going on with the model that is kept", path);
    return false;
  }
  const std::string bytes = read_file(path, kMaxModelBytes);
  // A file ends with its own checksum, which would make the checksum of the whole the same for every file.
  const std::string origin =
      fmt::format("{} {:08x}\n", bytes.size(), crc32_of(std::string_view(bytes).substr(0, bytes.size() - 4)));
  if (known.model && origin == known.model_origin) return false;

  known.model = std::make_shared<const StoredModel>(decode_model(bytes, path));
  known.model_origin = origin;
  const std::chrono::seconds age(std::max<time_t>(0, std::time(nullptr) - status.st_mtime));
  known.model_learned_at = std::chrono::steady_clock::now() - age;
  return true;
}

std::shared_ptr<const StoredModel> fitted(std::shared_ptr<const StoredModel> model, const Site& site) {
  if (!model || same_places(model->nodes, site.nodes)) return model;
  auto copy = std::make_shared<StoredModel>(*model);
  if (const std::string changes = fit_to_site(*copy, site); !changes.empty()) {
    log_warning("the site has changed since the {} was learned: {}",
                copy->kind == "baseline" ? "baseline" : "model", changes);
  }
  return copy;
}

std::unique_ptr<Engine> start_engine(const Site& site, Knowledge& known, IfUnusable if_unusable) {
  if (!site.can_track()) return std::make_unique<Engine>(site, known);  // What is known waits for the places.
  known.model = fitted(known.model, site);
  if (known.baseline && !same_places(known.baseline->nodes(), site.nodes)) {
    const Point shift_m = compare_nodes(known.baseline->nodes(), site, nullptr).origin_shift_m;
    for (Place& seen : known.last_seen) seen.position_m = seen.position_m + shift_m;
    for (RestPlace& rest : known.habits.rest_places) rest.place.position_m = rest.place.position_m + shift_m;
    const auto stored = fitted(std::make_shared<const StoredModel>(known.baseline->store()), site);
    known.baseline = std::make_shared<const Baseline>(site, *stored);
  }
  try {
    return std::make_unique<Engine>(site, known);
  } catch (const Error& error) {
    if (!known.model || if_unusable == IfUnusable::kThrow) throw;
    known.model = nullptr;
    auto engine = std::make_unique<Engine>(site, known);
    log_warning("tracking without the model: {}", error.what());
    return engine;
  }
}

}  // namespace rftrack
