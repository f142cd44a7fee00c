#include "papers/filters/local_filter.h"

namespace rftrack::papers {
namespace {

/// An EKF on the RSS alone (Fusion Filter paper, 3.2).
class ExtendedKalmanFilter final : public LocalFilter {
 public:
  ExtendedKalmanFilter(const Site& site, const SharedModel& link_model)
      : LocalFilter(site, link_model), process_noise_m2_s3_(site.filter_parameters.ekf.process_noise_m2_s3) {}

 private:
  void advance(MotionState& state, const Observation& observation) override {
    predict(state, observation.t_s, process_noise_m2_s3_);
    update(state, rss_evidence(model(), observation, nodes(), state.position_m()));
  }

  double process_noise_m2_s3_;
};

}  // namespace

std::unique_ptr<Filter> make_ekf(const Site& site, const SharedModel& model) {
  return std::make_unique<ExtendedKalmanFilter>(site, model);
}

}  // namespace rftrack::papers
