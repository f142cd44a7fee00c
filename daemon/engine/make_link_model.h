#pragma once

#include <memory>

#include "estimate/link_model.h"
#include "estimate/stored_model.h"

namespace rftrack {

/// Unpacks a model of any kind that has been fitted to the site.
/// Throws NewerModelError for a kind or layout that this release does not know, and DamagedModelError.
std::shared_ptr<const LinkModel> make_link_model(const Site& site, const StoredModel& stored);

}  // namespace rftrack
