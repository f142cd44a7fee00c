#pragma once

#include <memory>

#include "estimate/link_model.h"
#include "estimate/stored_model.h"

namespace rftrack {

class SiteModel;

/// Unpacks a model of any kind that has been fitted to the site.
/// Throws NewerModelError for a kind or layout that this release does not know, and DamagedModelError.
std::shared_ptr<const LinkModel> make_link_model(const Site& site, const StoredModel& stored);

/// A model in the form that a site's filter reads.
struct UnpackedModel {
  std::shared_ptr<const StoredModel> stored;  ///< Null: untrained.
  std::shared_ptr<const SiteModel> maps;      ///< For the default filter.
  std::shared_ptr<const LinkModel> links;     ///< For the papers' filters; null if untrained.
};

/// It takes a while, so call it off the processing thread. Throws as `make_link_model` does.
UnpackedModel unpack_model(const Site& site, std::shared_ptr<const StoredModel> stored);

}  // namespace rftrack
