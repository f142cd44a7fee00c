#include <algorithm>

#include "papers/filters/cycle_filter.h"
#include "papers/filters/gaussian_mixture.h"
#include "papers/filters/methods.h"
#include "papers/imaging/image.h"
#include "papers/imaging/peak_detector.h"

namespace rftrack::papers {
namespace {

/// A peak this near to a track supports it, and no other track may use it.
constexpr double kClaimM = 1;
/// Support is the share of recent images with such a peak.
constexpr double kSupportMemoryS = 1.5;
constexpr double kSupportAtBirth = 0.25;
constexpr double kSupportToConfirm = 0.65;
constexpr double kSupportToKeep = 0.2;

/// Tracks the peaks of each cycle's image with a Gaussian mixture. The paper follows one person; for more,
/// each gets a mixture of their own, which is born at a peak that no track claims.
class GaussianSumFilter final : public CycleFilter {
 public:
  GaussianSumFilter(const Site& site, const LinkModel& model, const FilterParameters::GaussianSum& parameters)
      : CycleFilter(site),
        image_(site, model, parameters.image, LinkWeighting::kEqual, "gaussian-sum"),
        detector_(image_.grid(), parameters.smoothing_pixels, parameters.threshold) {
    const auto people = std::lround(parameters.people);
    tracks_.reserve(people);
    for (int person = 0; person < people; ++person) {
      tracks_.push_back({GaussianMixture(parameters, image_.grid().area_m2(), PeakDetector::kMaxPeaks)});
    }
    usable_peaks_m_.reserve(PeakDetector::kMaxPeaks);
  }

  void start(const MotionState& state) override {
    live_ = 1;
    last_id_ = 1;
    Track& first = tracks_.front();
    first.mixture.start(state);
    first.estimate = state;
    first.id = last_id_;
    first.support = kSupportToConfirm;
    state_ = state;
  }

  void locate(double now_s, std::vector<Person>& people) const override {
    for (const Track& track : std::span(tracks_).first(live_)) {
      if (track.id != 0) people.push_back(to_person(track.estimate, track.id, now_s));
    }
  }

  void draw(HeatMap& heat_map) const override { image_.draw(heat_map); }

 private:
  struct Track {
    GaussianMixture mixture;
    MotionState estimate;
    int id = 0;  ///< 0 until it is confirmed.
    double support = 0;
  };

  void add(const Observation& observation) override { image_.add(observation); }

  void finish(double t_s) override {
    image_.finish();
    const std::span<const Point> peaks_m = detector_.find(image_.pixels());
    if (live_ == 0) {
      if (peaks_m.empty()) return;
      start(at_rest(t_s, peaks_m.front(), 1));
      tracks_.front().mixture.start(t_s, peaks_m);
      return;
    }
    for (size_t track = 0; track < live_; ++track) advance(track, t_s, peaks_m);
    end_unsupported_tracks();
    try_new_track(t_s, peaks_m);
    state_ = tracks_.front().estimate;
  }

  /// The nearest track within reach of a peak, or `live_` if there is none.
  size_t claimant(Point peak_m) const {
    size_t nearest = live_;
    double nearest_m = kClaimM;
    for (size_t track = 0; track < live_; ++track) {
      const double apart_m = distance(peak_m, tracks_[track].estimate.position_m());
      if (apart_m >= nearest_m) continue;
      nearest = track;
      nearest_m = apart_m;
    }
    return nearest;
  }

  void advance(size_t index, double t_s, std::span<const Point> peaks_m) {
    bool supported = false;
    usable_peaks_m_.clear();
    for (const Point peak_m : peaks_m) {
      const size_t owner = claimant(peak_m);
      supported = supported || owner == index;
      if (owner == index || owner == live_) usable_peaks_m_.push_back(peak_m);
    }
    Track& track = tracks_[index];
    const double gain = 1 - std::exp((track.estimate.t_s - t_s) / kSupportMemoryS);
    track.support += gain * ((supported ? 1 : 0) - track.support);
    if (track.id == 0 && track.support > kSupportToConfirm) track.id = ++last_id_;
    track.mixture.step(t_s, usable_peaks_m_);
    track.estimate = track.mixture.estimate();
  }

  /// Someone is known to be present, so the last confirmed track stays.
  void end_unsupported_tracks() {
    for (size_t index = live_; index-- > 0;) {
      const bool only_person = index == 0 && (live_ == 1 || tracks_[1].id == 0);
      if (tracks_[index].support >= kSupportToKeep || only_person) continue;
      const auto ended = tracks_.begin() + static_cast<std::ptrdiff_t>(index);
      std::rotate(ended, ended + 1, tracks_.end());
      --live_;
    }
  }

  /// Only one track at a time is on trial, so it is always the last.
  void try_new_track(double t_s, std::span<const Point> peaks_m) {
    if (live_ == tracks_.size() || tracks_[live_ - 1].id == 0) return;
    const auto free =
        std::find_if(peaks_m.begin(), peaks_m.end(), [this](Point at) { return claimant(at) == live_; });
    if (free == peaks_m.end()) return;
    Track& track = tracks_[live_++];
    track.estimate = at_rest(t_s, *free, 1);
    track.mixture.start(track.estimate);
    track.id = 0;
    track.support = kSupportAtBirth;
  }

  void forget() override {
    image_.reset();
    live_ = 0;
  }

  CycleImage image_;
  PeakDetector detector_;
  std::vector<Track> tracks_;  ///< The first `live_` are in use, oldest first.
  size_t live_ = 0;
  int last_id_ = 0;
  std::vector<Point> usable_peaks_m_;
};

}  // namespace

std::unique_ptr<Filter> make_gaussian_sum(const Site& site, const SharedModel& model) {
  return std::make_unique<GaussianSumFilter>(site, *model, site.filter_parameters.gaussian_sum);
}

}  // namespace rftrack::papers
