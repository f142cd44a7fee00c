#pragma once

#include "papers/models/diffraction_model.h"
#include "papers/training/link_samples.h"

namespace rftrack::papers {

/// The calibration of the diffraction paper's section V: the empty-site deviation from the samples outside
/// a link's strip, then its two residual terms by maximum likelihood from those inside. The channels share
/// the residual terms, since the model knows nothing of multipath.
DiffractionModel fit_diffraction(const Site& site, const LinkSamples& samples,
                                 const Progress& progress = ignore_progress);

}  // namespace rftrack::papers
