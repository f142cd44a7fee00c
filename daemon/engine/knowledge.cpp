#include "engine/knowledge.h"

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

bool take_up_model_file(const Site& site, Knowledge& knowledge) {
  const std::string& path = site.tracker.model;
  if (path.empty()) return false;
  struct stat status {};
  if (::stat(path.c_str(), &status) != 0 && knowledge.state.model) {
    log_warning("tracker.model: {} is gone; going on with the model that is kept", path);
    return false;
  }
  const std::string bytes = read_file(path, kMaxModelBytes);
  // A file ends with its own checksum, which would make the checksum of the whole the same for every file.
  const std::string origin =
      fmt::format("{} {:08x}\n", bytes.size(), crc32_of(std::string_view(bytes).substr(0, bytes.size() - 4)));
  if (knowledge.state.model && origin == knowledge.model_origin) return false;

  knowledge.state.model = std::make_shared<const StoredModel>(decode_model(bytes, path));
  knowledge.model_origin = origin;
  const std::chrono::seconds age(std::max<time_t>(0, std::time(nullptr) - status.st_mtime));
  knowledge.model_learned_at = std::chrono::steady_clock::now() - age;
  return true;
}

std::shared_ptr<const StoredModel> fitted(std::shared_ptr<const StoredModel> model, const Site& site) {
  if (!model || model->nodes == site.nodes) return model;
  auto copy = std::make_shared<StoredModel>(*model);
  if (const std::string changes = fit_to_site(*copy, site); !changes.empty()) {
    log_warning("the site has changed since the {} was learned: {}",
                copy->kind == "baseline" ? "baseline" : "model", changes);
  }
  return copy;
}

FreshPipeline make_pipeline(const Site& site, const PipelineState& unfitted) {
  PipelineState state = unfitted;
  state.model = fitted(unfitted.model, site);
  state.baseline = fitted(unfitted.baseline, site);
  return {std::make_unique<Pipeline>(site, state), state};
}

FreshPipeline make_pipeline_leniently(const Site& site, const PipelineState& unfitted) {
  try {
    return make_pipeline(site, unfitted);
  } catch (const Error& error) {
    if (!unfitted.model) throw;
    FreshPipeline fresh = make_pipeline(site, {.baseline = unfitted.baseline});
    log_warning("tracking without the model: {}", error.what());
    return fresh;
  }
}

}  // namespace rftrack
