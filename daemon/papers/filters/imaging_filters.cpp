// The filters that take the brightest pixel of an image as the person's position.

#include "papers/filters/cycle_filter.h"
#include "papers/filters/methods.h"
#include "papers/imaging/image.h"

namespace rftrack::papers {
namespace {

/// Each cycle's image by itself (Fusion Filter paper, 3.3).
class RtiFilter final : public CycleFilter {
 public:
  RtiFilter(const Site& site, const LinkModel& model)
      : CycleFilter(site),
        threshold_(site.filter_parameters.rti.threshold),
        image_(site, model, site.filter_parameters.rti.image, LinkWeighting::kByLength, "rti") {}

  void draw(HeatMap& heat_map) const override { image_.draw(heat_map); }

 private:
  void add(const Observation& observation) override { image_.add(observation); }

  void finish(double t_s) override {
    image_.finish();
    const std::optional<Fix> peak = image_.brightest(0);
    const std::optional<Fix> spread = image_.centroid(threshold_);
    if (peak && spread) state_ = snapshot(t_s, {peak->position_m, spread->covariance_m2});
  }

  void forget() override { image_.reset(); }

  double threshold_;
  CycleImage image_;
};

/// A Kalman filter on each cycle's image (Gaussian-sum paper, II).
class RtiKalmanFilter final : public CycleFilter {
 public:
  RtiKalmanFilter(const Site& site, const LinkModel& model)
      : CycleFilter(site),
        kalman_(site.filter_parameters.rti_kf.kalman),
        image_(site, model, site.filter_parameters.rti_kf.image, LinkWeighting::kEqual, "rti-kf") {}

  void draw(HeatMap& heat_map) const override { image_.draw(heat_map); }

 private:
  void add(const Observation& observation) override { image_.add(observation); }

  void finish(double t_s) override {
    image_.finish();
    follow(state_, t_s, image_.brightest(kalman_.fix_var_m2), kalman_.process_noise_m2_s3);
  }

  void forget() override { image_.reset(); }

  KalmanParameters kalman_;
  CycleImage image_;
};

/// A Kalman filter on the filtered image, after every transmission (Fusion Filter paper, 6.2).
class ArtiFilter final : public Filter {
 public:
  ArtiFilter(const Site& site, const LinkModel& model)
      : parameters_(site.filter_parameters.arti),
        image_(site, model, parameters_.image, parameters_.image_filter, "arti") {}

  void step(const Observation& observation) override {
    image_.step(observation);
    if (!state_ && !image_.settled()) return;
    const KalmanParameters& kalman = parameters_.kalman;
    follow(state_, observation.t_s, image_.brightest(kalman.fix_var_m2), kalman.process_noise_m2_s3);
  }

  void reset() override {
    image_.reset();
    state_.reset();
  }

  void draw(HeatMap& heat_map) const override { image_.draw(heat_map); }

 private:
  FilterParameters::Arti parameters_;
  FilteredImage image_;
};

}  // namespace

std::unique_ptr<Filter> make_rti(const Site& site, const SharedModel& model) {
  return std::make_unique<RtiFilter>(site, *model);
}

std::unique_ptr<Filter> make_rti_kf(const Site& site, const SharedModel& model) {
  return std::make_unique<RtiKalmanFilter>(site, *model);
}

std::unique_ptr<Filter> make_arti(const Site& site, const SharedModel& model) {
  return std::make_unique<ArtiFilter>(site, *model);
}

}  // namespace rftrack::papers
