#pragma once

#include <memory>
#include <string>

#include "engine/engine.h"

namespace rftrack {

/// Loads the file that `tracker.model` names into `known`, unless that has been done. Returns whether it did.
bool load_model_file(const Site& site, Knowledge& known);

/// The model without the links of nodes that have moved or gone, which it logs. Null stays null.
std::shared_ptr<const StoredModel> fitted(std::shared_ptr<const StoredModel> model, const Site& site);

/// What to do if the site's filter cannot use the model.
enum class IfUnusable : uint8_t { kThrow, kGoWithout };

/// Fits `known` to the site, and builds an engine on it. Afterwards `known` is exactly what the engine
/// started from, which is what a recording must hold.
std::unique_ptr<Engine> start_engine(const Site& site, Knowledge& known, IfUnusable if_unusable);

}  // namespace rftrack
