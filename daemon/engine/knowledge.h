#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>

#include "engine/pipeline.h"

namespace rftrack {

/// What a run has learned or was given. It may be of nodes that have moved since.
struct Knowledge {
  PipelineState state;
  std::chrono::steady_clock::time_point model_learned_at;
  /// Identifies the last `tracker.model` file that was taken up, so that a restart does not put it in the
  /// place of what has been learned from it.
  std::string model_origin;
};

/// Takes up the file that `tracker.model` names, unless that has been done. Returns whether it did.
bool take_up_model_file(const Site& site, Knowledge& knowledge);

/// Without the links of nodes that have moved or gone, which it logs. Null stays null.
std::shared_ptr<const StoredModel> fitted(std::shared_ptr<const StoredModel> model, const Site& site);

/// A pipeline that has seen no input, with all that a replay needs to make its twin.
struct FreshPipeline {
  std::unique_ptr<Pipeline> pipeline;
  PipelineState state;
};

FreshPipeline make_pipeline(const Site& site, const PipelineState& unfitted);

/// The same, but if the site's filter cannot use the model, it warns and goes without.
FreshPipeline make_pipeline_leniently(const Site& site, const PipelineState& unfitted);

}  // namespace rftrack
