#include "papers/filters/cycle_filter.h"
#include "papers/filters/methods.h"
#include "papers/imaging/image.h"

namespace rftrack::papers {
namespace {

/// The tracker of the EM paper, section 3: after each cycle, an EKF chooses whether the next will use the
/// RSS, that cycle's fix, or both. It applies the fix at every transmission, as the authors' code does.
class SelectionFilter final : public CycleFilter {
 public:
  SelectionFilter(const Site& site, SharedModel model)
      : CycleFilter(site),
        parameters_(site.filter_parameters.selection),
        model_(std::move(model)),
        image_(site, *model_, parameters_.image, LinkWeighting::kEqual, "selection") {}

  void draw(HeatMap& heat_map) const override { image_.draw(heat_map); }

 private:
  void add(const Observation& observation) override {
    image_.add(observation);
    if (!state_) return;
    predict(*state_, observation.t_s, parameters_.process_noise_m2_s3);
    Evidence evidence;
    if (uses_rss_) evidence = rss_evidence(*model_, observation, nodes(), state_->position_m());
    if (fix_ && uses_fix_) evidence.add(*fix_, state_->position_m());
    update(*state_, evidence);
  }

  void finish(double t_s) override {
    image_.finish();
    const std::optional<Fix> fix = image_.centroid(parameters_.threshold);
    if (!state_ && fix) state_ = at_rest(t_s, fix->position_m, 1);
    // Section 3.4. A steady fix that the track disagrees with means that the track has diverged.
    const bool agrees = fix && state_ && squared_separation(*fix, position_of(*state_)) <= parameters_.gate;
    const bool steady = fix && fix_ && squared_separation(*fix, *fix_) <= parameters_.gate;
    uses_rss_ = agrees || !steady;
    uses_fix_ = agrees || steady;
    fix_ = fix;
  }

  void forget() override {
    image_.reset();
    fix_.reset();
    uses_rss_ = true;
  }

  FilterParameters::Selection parameters_;
  SharedModel model_;
  CycleImage image_;
  std::optional<Fix> fix_;  ///< Of the last whole cycle.
  bool uses_rss_ = true;
  bool uses_fix_ = false;
};

}  // namespace

std::unique_ptr<Filter> make_selection(const Site& site, const SharedModel& model) {
  return std::make_unique<SelectionFilter>(site, model);
}

}  // namespace rftrack::papers
