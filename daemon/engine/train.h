#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/progress.h"
#include "estimate/walk.h"

namespace rftrack {

/// The default, `auto`, comes first.
std::vector<std::string> model_kinds();

/// Throws UsageError, with a suggestion, unless `kind` is one of them.
void check_model_kind(std::string_view kind);

/// Learns a model of any kind, on all cores. The same walks give the same model.
/// Throws Error if the walks hold too little to learn from.
StoredModel train(const Site& site, std::string_view kind, std::span<const Walk> walks,
                  const Progress& progress = ignore_progress);

}  // namespace rftrack
