#include "engine/unpack_model.h"

#include <array>

#include "engine/filter_names.h"
#include "estimate/model_error.h"
#include "papers/models/diffraction_model.h"
#include "papers/models/exponential_model.h"
#include "papers/models/mapped_model.h"
#include "tracker/model/site_model.h"

namespace rftrack {
namespace {

template <typename Model>
std::shared_ptr<const LinkModel> unpack(const Site& site, const StoredModel& stored) {
  return std::make_shared<const Model>(site, stored);
}

struct Kind {
  std::string_view name;
  int newest_version;
  std::shared_ptr<const LinkModel> (*unpack)(const Site&, const StoredModel&);
};

constexpr std::array kKinds{
    Kind{SiteModel::kKind, SiteModel::kVersion, unpack<SiteModel>},
    Kind{"exponential", 1, unpack<ExponentialModel>},
    Kind{"exponential-em", 1, unpack<ExponentialModel>},
    Kind{"diffraction", 1, unpack<DiffractionModel>},
    Kind{"gp-basic", 1, unpack<MappedModel>},
    Kind{"gp", 1, unpack<MappedModel>},
    Kind{"heteroscedastic-gp", 1, unpack<MappedModel>},
    Kind{"heteroscedastic-exponential", 1, unpack<MappedModel>},
};

const Kind& kind_of(const StoredModel& stored) {
  if (stored.kind == "baseline") {
    throw Error("this is a saved baseline, not a link model; make a model with `rftrack train`");
  }
  for (const Kind& kind : kKinds) {
    if (kind.name == stored.kind && stored.kind_version <= kind.newest_version) return kind;
  }
  throw NewerModelError("the model (kind '{}', version {}) was made by a newer release; upgrade rftrack",
                        stored.kind, stored.kind_version);
}

std::shared_ptr<const SiteModel> make_maps(const Site& site, const StoredModel* stored) {
  if (stored == nullptr) return std::make_shared<const SiteModel>(site);
  if (kind_of(*stored).name == SiteModel::kKind) return std::make_shared<const SiteModel>(site, *stored);
  return std::make_shared<const SiteModel>(site, *make_link_model(site, *stored));
}

}  // namespace

std::shared_ptr<const LinkModel> make_link_model(const Site& site, const StoredModel& stored) {
  return kind_of(stored).unpack(site, stored);
}

UnpackedModel unpack_model(const Site& site, std::shared_ptr<const StoredModel> stored) {
  UnpackedModel model{std::move(stored)};
  if (site.tracker.filter == kDefaultFilter) {
    model.maps = make_maps(site, model.stored.get());
  } else if (model.stored) {
    model.links = make_link_model(site, *model.stored);
  }
  return model;
}

}  // namespace rftrack
