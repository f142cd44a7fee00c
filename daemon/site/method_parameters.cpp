#include "site/method_parameters.h"

namespace rftrack {
namespace {

/// Lists the entries of one section after another.
class Listing {
 public:
  Listing& section(std::string_view name) {
    section_ = name;
    return *this;
  }

  Listing& add(std::string_view key, double& value, double min, double max) {
    entries_.push_back({section_, key, &value, min, max});
    return *this;
  }

  Listing& process_noise(double& value) { return add("process_noise_m2_s3", value, 1e-6, 100); }
  Listing& threshold(double& value) { return add("threshold", value, 0.01, 1); }
  Listing& cell(double& value) { return add("cell_m", value, 0.05, 2); }

  Listing& add(ImageParameters& image) {
    return add("pixel_m", image.pixel_m, 0.05, 2)
        .add("pixel_var_db2", image.pixel_var_db2, 1e-6, 0.1)
        .add("correlation_m", image.correlation_m, 0.05, 10);
  }

  Listing& add(ImageFilterParameters& filter) {
    return add("image_process_noise", filter.process_noise, 1e-6, 1e4)
        .add("image_noise_var_db2", filter.noise_var_db2, 1e-6, 100);
  }

  Listing& add(KalmanParameters& kalman) {
    return process_noise(kalman.process_noise_m2_s3).add("fix_var_m2", kalman.fix_var_m2, 1e-4, 100);
  }

  const std::vector<ParameterEntry>& entries() const { return entries_; }

 private:
  std::string_view section_;
  std::vector<ParameterEntry> entries_;
};

}  // namespace

std::vector<ParameterEntry> FilterParameters::entries() {
  Listing list;
  list.section("fusion-paper")
      .add(fusion_paper.image)
      .add(fusion_paper.image_filter)
      .threshold(fusion_paper.threshold)
      .process_noise(fusion_paper.process_noise_m2_s3);
  list.section("ekf").process_noise(ekf.process_noise_m2_s3);
  list.section("particle")
      .add("count", particle.count, 10, 1e6)
      .add("resample_share", particle.resample_share, 0.001, 1)
      .process_noise(particle.process_noise_m2_s3)
      .add("random_walk_m2_s", particle.random_walk_m2_s, 0, 100)
      .add("extra_var_db2", particle.extra_var_db2, 0, 100)
      .add("seed", particle.seed, 0, 4e9);
  list.section("arti").add(arti.image).add(arti.image_filter).add(arti.kalman);
  list.section("rti").add(rti.image).threshold(rti.threshold);
  list.section("rti-kf").add(rti_kf.image).add(rti_kf.kalman);
  list.section("gaussian-sum")
      .add(gaussian_sum.image)
      .add(gaussian_sum.kalman)
      .add("smoothing_pixels", gaussian_sum.smoothing_pixels, 0.01, 2)
      .threshold(gaussian_sum.threshold)
      .add("detection_probability", gaussian_sum.detection_probability, 0.01, 0.9999)
      .add("clutter_peaks", gaussian_sum.clutter_peaks, 0.001, 1e4)
      .add("prune_weight", gaussian_sum.prune_weight, 0, 0.1)
      .add("merge_distance", gaussian_sum.merge_distance, 0, 100)
      .add("max_hypotheses", gaussian_sum.max_hypotheses, 1, 50)
      .add("people", gaussian_sum.people, 1, 8);
  list.section("selection")
      .add(selection.image)
      .threshold(selection.threshold)
      .add("gate", selection.gate, 0.1, 1000)
      .process_noise(selection.process_noise_m2_s3);
  list.section("guess")
      .add("gain_db", guess.gain_db, -30, 30)
      .add("decay_m", guess.decay_m, 0.001, 1)
      .add("noise_var_db2", guess.noise_var_db2, 0.01, 100);
  list.section("grid")
      .cell(grid.cell_m)
      .add("random_walk_m2_s", grid.random_walk_m2_s, 1e-6, 100)
      .add("use_mean", grid.use_mean, 0, 1);
  list.section("mle").cell(mle.cell_m);
  list.section("mle-kf").cell(mle_kf.cell_m).add(mle_kf.kalman);
  list.section("restart")
      .cell(restart.cell_m)
      .add("distance_m", restart.distance_m, 0.1, 100)
      .add("after_s", restart.after_s, 0, 3600);
  list.section("baseline")
      .add("empty_s", baseline.empty_s, 0.1, 1e9)
      .add("occupied_s", baseline.occupied_s, 0.1, 1e9)
      .add("clearance_m", baseline.clearance_m, 0, 100);
  list.section("presence")
      .add("change_db", presence.change_db, 0.1, 30)
      .add("link_share", presence.link_share, 1e-4, 1);
  return list.entries();
}

}  // namespace rftrack
