#include "engine/captures.h"

#include "base/logging.h"
#include "input/capture.h"

namespace rftrack {

void log_input_warnings(const std::string& path, const InputSummary& summary, const Site& site) {
  for (const std::string& warning : input_warnings(summary, site)) log_warning("{}: {}", path, warning);
}

void read_with_warnings(const std::string& path, const Site& site,
                        const std::function<void(const Column&)>& on_column, const Progress& progress) {
  log_input_warnings(path, read_capture(path, site, on_column, progress), site);
}

std::shared_ptr<const Baseline> read_baseline(const std::string& path, const Site& site,
                                              const Progress& progress) {
  if (path.empty()) return nullptr;
  auto baseline = std::make_shared<Baseline>(site);
  read_with_warnings(
      path, site, [&](const Column& column) { baseline->add_empty(column); }, progress);
  return baseline;
}

}  // namespace rftrack
