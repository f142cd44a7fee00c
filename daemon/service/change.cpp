#include "service/change.h"

#include "base/files.h"
#include "engine/start.h"
#include "service/attention.h"
#include "service/serial_port.h"

namespace rftrack {
namespace {

PreparedSite prepare_site(const LoadedSite& loaded, const Site& before, Knowledge known) {
  const Site& site = loaded.site;
  if (site.serial != before.serial) check_serial(site.serial);
  // A model file may be removed once it has been taken up, but a new name that leads nowhere is a slip.
  if (!site.tracker.model.empty() && site.tracker.model != before.tracker.model) {
    const InputFile must_open(site.tracker.model);
  }
  PreparedSite prepared{.loaded = loaded, .text_to_record = without_connections(loaded)};
  const bool new_model = load_model_file(site, known);
  if (new_model) prepared.with_model_file = known;
  if (!new_model && same_tracking(before, site)) return prepared;

  try {
    prepared.fresh = start_engine(site, known, IfUnusable::kThrow);
  } catch (const Error& error) {
    if (new_model) throw;
    prepared.fresh = start_engine(site, known, IfUnusable::kGoWithout);
    prepared.model_problem = unused_model(error);
  }
  prepared.fresh_from = std::move(known);
  return prepared;
}

}  // namespace

PreparedChange prepare(const Change& change, const Site& site, const Knowledge& known) {
  PreparedChange prepared;
  if (change.site) prepared.site = prepare_site(*change.site, site, known);
  if (change.model && !site.can_track()) throw Error("the nodes are not placed yet");
  if (change.model) prepared.model = unpack_model(site, fitted(change.model, site));
  return prepared;
}

}  // namespace rftrack
