#include "service/state_keeper.h"

#include "base/logging.h"
#include "estimate/model_error.h"
#include "service/attention.h"

namespace rftrack {
namespace {

constexpr const char* kOriginNote = "model.origin";

}  // namespace

StateKeeper::StateKeeper(const std::string& directory) {
  if (!directory.empty()) directory_.emplace(directory);
}

StateKeeper::Start StateKeeper::start(const Site& site) {
  Start start;
  load_saved_model(start.saved, {});
  load_saved_baseline(start.saved);
  bool from_file = false;
  try {
    from_file = load_model_file(site, start.saved);
  } catch (const DamagedModelError& error) {
    start.model_problem = fmt::format("{} (going on without it)", error.what());
    log_warning("{}", start.model_problem);
  }
  try {
    start.engine = start_engine(site, start.fitted = start.saved, IfUnusable::kThrow);
  } catch (const Error& error) {
    if (from_file) throw;
    // The saved model may be at fault. Checking each copy of it is slow, so that is not done at every start.
    load_saved_model(start.saved, [&](const StoredModel& model) {
      unpack_model(site, fitted(std::make_shared<StoredModel>(model), site));
    });
    start.engine = start_engine(site, start.fitted = start.saved, IfUnusable::kGoWithout);
    if (start.saved.model && !start.fitted.model) start.model_problem = unused_model(error);
  }
  return start;
}

void StateKeeper::load_saved_model(Knowledge& known, const StateDirectory::Check& check) {
  const auto saved = directory_ ? directory_->load(model_.name, check) : std::nullopt;
  model_.on_disk = known.model = saved ? saved->contents : nullptr;
  known.model_origin = saved ? directory_->load_note(kOriginNote) : "";
  if (saved) known.model_learned_at = Clock::now() - std::chrono::seconds(static_cast<int64_t>(saved->age_s));
}

void StateKeeper::load_saved_baseline(Knowledge& known) {
  const auto unpack = [&known](const StoredModel& stored) { load_baseline(stored, known); };
  if (!directory_ || !directory_->load(baseline_.name, unpack)) return;
  baseline_.on_disk = known.baseline;
  baseline_.last_try = Clock::now();
}

void StateKeeper::keep(Knowledge known, When when) {
  if (!directory_) return;
  saver_.post([this, known = std::move(known), when] {
    if (take_turn(model_, known.model, when) && directory_->save(model_.name, *known.model)) {
      model_.on_disk = known.model;
      directory_->save_note(kOriginNote, known.model_origin);
    }
    if (take_turn(baseline_, known.baseline, when) && directory_->save(baseline_.name, store_baseline(known)))
      baseline_.on_disk = known.baseline;
  });
}

bool StateKeeper::take_turn(Part& part, const std::shared_ptr<const void>& contents, When when) {
  const Clock::time_point now = Clock::now();
  const bool due = when == When::kNow || !part.last_try || now >= *part.last_try + part.interval;
  if (!due || !contents || contents == part.on_disk.lock()) return false;
  part.last_try = now;
  return true;
}

}  // namespace rftrack
