#pragma once

#include <span>

#include "base/progress.h"
#include "estimate/walk.h"

namespace rftrack {

/// Trains a model of kind `auto`: from the labelled times if any walk has truth, else by itself.
/// Throws Error if there is too little to learn from.
StoredModel train_auto(const Site& site, std::span<const Walk> walks,
                       const Progress& progress = ignore_progress);

}  // namespace rftrack
