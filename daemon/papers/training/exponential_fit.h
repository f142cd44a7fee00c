#pragma once

#include "papers/models/exponential_model.h"
#include "papers/training/link_samples.h"

namespace rftrack::papers {

/// Bounded least squares for each direction of each link on each channel: equation 41 of the Fusion Filter
/// paper, and the supervised calibration of the Gaussian-sum paper.
ExponentialModel fit_exponential(const Site& site, const LinkSamples& samples,
                                 const Progress& progress = ignore_progress);

}  // namespace rftrack::papers
