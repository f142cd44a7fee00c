#pragma once

#include <span>

#include "base/progress.h"
#include "estimate/walk.h"

namespace rftrack {

/// Trains a model of kind `auto`: from the labelled times if any walk has truth, else by itself.
/// Throws Error if there is too little to learn from.
StoredModel train_auto(const Site& site, std::span<const Walk> walks,
                       const Progress& progress = ignore_progress);

/// Says where a model has too little data to have learned much. Empty if its walk covered the site.
std::string thin_places(const Site& site, const StoredModel& model);

}  // namespace rftrack
