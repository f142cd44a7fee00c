#pragma once

#include <string_view>

#include "papers/training/link_samples.h"

namespace rftrack::papers {

/// Trains `gp-basic`, `gp`, `heteroscedastic-gp` or `heteroscedastic-exponential` for each link and channel,
/// and stores the result as a MappedModel. Throws Error if the maps would be too large to save.
StoredModel fit_gp(const Site& site, std::string_view kind, const LinkSamples& samples,
                   const Progress& progress = ignore_progress);

}  // namespace rftrack::papers
