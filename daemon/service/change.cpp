#include "service/change.h"

#include "engine/start.h"

namespace rftrack {
namespace {

PreparedSite prepare_site(const LoadedSite& loaded, const Site& before, Knowledge known) {
  PreparedSite prepared{.loaded = loaded, .text_to_record = without_connections(loaded)};
  const bool new_model = load_model_file(loaded.site, known);
  if (new_model) prepared.with_model_file = known;
  if (new_model || !same_tracking(before, loaded.site)) {
    prepared.fresh =
        start_engine(loaded.site, known, new_model ? IfUnusable::kThrow : IfUnusable::kGoWithout);
    prepared.fresh_from = std::move(known);
  }
  return prepared;
}

}  // namespace

PreparedChange prepare(const Change& change, const Site& site, const Knowledge& known) {
  PreparedChange prepared;
  if (change.site) prepared.site = prepare_site(*change.site, site, known);
  if (change.model) prepared.model = unpack_model(site, fitted(change.model, site));
  return prepared;
}

}  // namespace rftrack
