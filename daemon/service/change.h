#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "engine/engine.h"
#include "engine/site_source.h"

namespace rftrack {

/// A new site or a new model for a running service. It is made whole or not at all, in four steps:
///   1. Read: `SiteSource` reads and validates the site file, on the I/O thread.
///   2. Prepare the tracker: `prepare` reads the model and does the slow work, on the worker, while tracking
///      goes on.
///   3. Prepare the outputs: each reads its keys and passwords, and takes any new address, on the I/O thread.
///   4. Swap: the outputs commit, and the processing thread takes the result. This cannot fail.
/// `Service::prepare_next_change` leads through steps 2 to 4. A failure changes nothing, and is kept for the
/// status.
struct Change {
  std::optional<LoadedSite> site;
  std::shared_ptr<const StoredModel> model;
  std::string failure;                 ///< Why the site file could not be read, if it could not.
  std::function<void()> done = [] {};  ///< Called on the I/O thread, whether or not the change was made.
};

/// A new site, with all that is needed to swap it in at once.
struct PreparedSite {
  LoadedSite loaded;
  std::string text_to_record;
  std::shared_ptr<Engine> fresh;             ///< Null if the running tracker can go on.
  Knowledge fresh_from;                      ///< What `fresh` started from.
  std::string model_problem;                 ///< Why `fresh` goes without the model, if it does.
  std::optional<Knowledge> with_model_file;  ///< What is known now, if `tracker.model` has new contents.
};

struct PreparedChange {
  std::optional<PreparedSite> site;
  std::optional<UnpackedModel> model;
};

/// `site` and `known` are those in force. Throws Error if the change cannot be made.
PreparedChange prepare(const Change& change, const Site& site, const Knowledge& known);

}  // namespace rftrack
