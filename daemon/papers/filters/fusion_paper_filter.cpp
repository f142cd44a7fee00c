#include "papers/filters/methods.h"
#include "papers/imaging/image.h"

namespace rftrack::papers {
namespace {

/// Algorithm 1 of the Fusion Filter paper: an EKF on the RSS, with the image's fix as a further measurement.
class FusionPaperFilter final : public Filter {
 public:
  FusionPaperFilter(const Site& site, SharedModel model)
      : parameters_(site.filter_parameters.fusion_paper),
        nodes_(site.node_count()),
        model_(std::move(model)),
        image_(site, *model_, parameters_.image, parameters_.image_filter, "fusion-paper") {}

  void step(const Observation& observation) override {
    constexpr double kStartVariance = 0.1;
    image_.step(observation);
    const std::optional<Fix> fix = image_.centroid(parameters_.threshold);
    if (!state_) {
      if (fix && image_.settled()) state_ = at_rest(observation.t_s, fix->position_m, kStartVariance);
      return;
    }
    predict(*state_, observation.t_s, parameters_.process_noise_m2_s3);
    Evidence evidence = rss_evidence(*model_, observation, nodes_, state_->position_m());
    if (fix) evidence.add(*fix, state_->position_m());
    update(*state_, evidence);
  }

  void reset() override {
    image_.reset();
    state_.reset();
  }

  void draw(HeatMap& heat_map) const override { image_.draw(heat_map); }

 private:
  FilterParameters::FusionPaper parameters_;
  int nodes_;
  SharedModel model_;
  FilteredImage image_;
};

}  // namespace

std::unique_ptr<Filter> make_fusion_paper(const Site& site, const SharedModel& model) {
  return std::make_unique<FusionPaperFilter>(site, model);
}

}  // namespace rftrack::papers
