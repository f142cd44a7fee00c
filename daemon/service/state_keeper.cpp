#include "service/state_keeper.h"

#include "base/logging.h"
#include "estimate/model_error.h"

namespace rftrack {
namespace {

constexpr const char* kOriginNote = "model.origin";

}  // namespace

StateKeeper::StateKeeper(const std::string& directory) {
  if (!directory.empty()) directory_.emplace(directory);
}

FreshPipeline StateKeeper::start(const Site& site, Knowledge& knowledge) {
  load(knowledge, {}, {});
  bool given = false;
  try {
    given = take_up_model_file(site, knowledge);
  } catch (const DamagedModelError& error) {
    log_warning("{} (going on without it)", error.what());
  }
  try {
    return make_pipeline(site, knowledge.state);
  } catch (const Error&) {
    // Find the part that is at fault. That is slow, so it is not done at every start.
    const Knowledge first_try = knowledge;
    const Pipeline without_saved_state(site,
                                       {.model = given ? fitted(knowledge.state.model, site) : nullptr});
    load(
        knowledge,
        [&](const StoredModel& model) {
          prepare_model(site, fitted(std::make_shared<StoredModel>(model), site));
        },
        [&](const StoredModel& baseline) {
          make_pipeline(site, {.baseline = std::make_shared<StoredModel>(baseline)});
        });
    if (given) {
      const auto baseline = knowledge.state.baseline;
      knowledge = first_try;
      knowledge.state.baseline = baseline;
    }
    return make_pipeline_leniently(site, knowledge.state);
  }
}

void StateKeeper::load(Knowledge& knowledge, const StateDirectory::Check& check_model,
                       const StateDirectory::Check& check_baseline) {
  knowledge = {};
  if (!directory_) return;
  if (const auto saved = directory_->load(model_.name, check_model)) {
    model_.on_disk = knowledge.state.model = saved->contents;
    knowledge.model_learned_at = Clock::now() - std::chrono::seconds(static_cast<int64_t>(saved->age_s));
    knowledge.model_origin = directory_->load_note(kOriginNote);
  }
  if (const auto saved = directory_->load(baseline_.name, check_baseline)) {
    baseline_.on_disk = knowledge.state.baseline = saved->contents;
    baseline_.last_try = Clock::now();
  }
}

void StateKeeper::keep(Knowledge knowledge, When when) {
  if (!directory_) return;
  saver_.post([this, knowledge = std::move(knowledge), when] {
    if (save(model_, knowledge.state.model, when)) directory_->save_note(kOriginNote, knowledge.model_origin);
    save(baseline_, knowledge.state.baseline, when);
  });
}

bool StateKeeper::save(Part& part, const std::shared_ptr<const StoredModel>& contents, When when) {
  const Clock::time_point now = Clock::now();
  const bool due = when == When::kNow || !part.last_try || now >= *part.last_try + part.interval;
  if (!due || !contents || contents == part.on_disk.lock()) return false;
  part.last_try = now;
  if (!directory_->save(part.name, *contents)) return false;
  part.on_disk = contents;
  return true;
}

}  // namespace rftrack
