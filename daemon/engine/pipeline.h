#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "estimate/heat_map.h"
#include "estimate/stored_model.h"
#include "input/column.h"
#include "site/person.h"

namespace rftrack {

/// What a pipeline has learned, and can start from. Both parts must already be fitted to the site.
struct PipelineState {
  std::shared_ptr<const StoredModel> model;     ///< Null: untrained.
  std::shared_ptr<const StoredModel> baseline;  ///< Null: it finds one by itself.
};

/// A model unpacked for tracking. That takes a while, so do it off the processing thread.
struct PreparedModel;
std::shared_ptr<const PreparedModel> prepare_model(const Site& site,
                                                   std::shared_ptr<const StoredModel> model);

/// The one path from columns to people for live, replayed and simulated input: the tracker that
/// `site.tracker.filter` names, and the background learner. The same calls give the same results.
class Pipeline {
 public:
  /// Throws Error for an unknown filter, or a model that the filter cannot use.
  explicit Pipeline(const Site& site, PipelineState state = {});
  ~Pipeline();

  /// Before the first step: takes the baseline from transmissions of the empty site.
  void add_empty(const Column& column);

  /// Runs the filter once. A background model takes effect at a set filter time, and this waits for it.
  void step(const Column& column);

  /// Whether `step(column)` would wait for the learner. A live caller then calls `postpone_learning`,
  /// and records that it did, so that a replay can do the same.
  bool would_wait(const Column& column) const;
  void postpone_learning();

  /// For a live caller, which needs a core at once and the learner's result at no set time.
  void learn_only_when_idle();

  /// Everyone present at the `now_s` of the last column. Valid until the next call.
  const std::vector<Person>& people();

  bool calibrating() const;

  /// The site is empty now.
  void calibrate();

  /// Goes on with a model that was trained elsewhere, such as on a guided walk.
  void adopt(const std::shared_ptr<const PreparedModel>& model);

  /// The model in use, or null. It is a new object whenever the model has changed.
  std::shared_ptr<const StoredModel> model() const;

  /// A copy to save. It allocates, so call it seldom.
  PipelineState state() const;

  void draw(HeatMap& heat_map) const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace rftrack
