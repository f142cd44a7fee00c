#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "engine/engine.h"
#include "engine/site_source.h"

namespace rftrack {

/// A new site or a new model for a running service. It goes through four steps:
///   1. Read and 2. validate: `SiteSource` makes a `LoadedSite`, on the I/O thread.
///   3. Prepare: `prepare` does the slow work, on the worker, while tracking goes on.
///   4. Swap: `Service::swap_in` hands the result to the processing thread.
/// A failure before the last step changes nothing.
struct Change {
  std::optional<LoadedSite> site;
  std::shared_ptr<const StoredModel> model;
  std::function<void()> done = [] {};  ///< Called on the I/O thread, whether or not the change was made.
};

/// A new site, with all that is needed to swap it in at once.
struct PreparedSite {
  LoadedSite loaded;
  std::string text_to_record;
  std::shared_ptr<Engine> fresh;             ///< Null if the running tracker can go on.
  Knowledge fresh_from;                      ///< What `fresh` started from.
  std::optional<Knowledge> with_model_file;  ///< What is known now, if `tracker.model` has new contents.
};

struct PreparedChange {
  std::optional<PreparedSite> site;
  std::optional<UnpackedModel> model;
};

/// `site` and `known` are those in force. Throws Error if the change cannot be made.
PreparedChange prepare(const Change& change, const Site& site, const Knowledge& known);

}  // namespace rftrack
