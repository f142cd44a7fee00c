#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "engine/cadence.h"
#include "engine/track_events.h"
#include "engine/unpack_model.h"
#include "estimate/heat_map.h"
#include "estimate/knowledge.h"
#include "input/frames/stream_decoder.h"
#include "input/recording.h"
#include "site/person.h"

namespace rftrack {

/// How far a list of people can be trusted.
enum class Sight : uint8_t {
  kBlind,    ///< Too few links are heard. The list is empty, which means nothing.
  kLooking,  ///< It measures the baseline, or searches after a start or an outage. The list may lack someone.
  kClear,
};

/// Everyone present at one filter time.
struct Instant {
  double t_s = 0;
  Sight sight = Sight::kLooking;
  std::vector<Person> people;
  std::vector<TrackEvent> events;  ///< Since the instant before.
};

/// Instants come at the site's `rate_hz`, but at least this often.
constexpr double kMinInstantRateHz = 10;

/// 0 stands for one instant for each record.
double instant_rate_hz(const Site& site);

/// The one path from bytes to people: the decoder, then the filter that `site.tracker.filter` names.
/// The daemon, `replay`, `compare` and the guided walk all use it, which is why they agree. It runs on its
/// caller's thread, does no I/O and reads no clock, so the same calls give the same results. The default
/// filter's learner works aside, but its result takes effect at a filter time that was fixed beforehand.
class Engine {
 public:
  class Listener {
   public:
    virtual ~Listener() = default;
    /// At most one for each record. Its time is that of the newest record, and always rises.
    virtual void on_instant(const Instant& instant) = 0;
    /// What the filter was given.
    virtual void on_column(const Column& /*column*/) {}
    /// What `hear` was given.
    virtual void on_heard(const Column& /*column*/) {}
    /// `spent` holds the tracker that was replaced, if one was. Destroying it may wait for its learner.
    virtual void on_site(const Site& /*site*/, std::shared_ptr<Engine>&& /*spent*/) {}
  };

  /// It takes a while. `known` must be fitted to the site, as `start_engine` does.
  /// Throws Error for an unknown filter, or a model that the filter cannot use.
  explicit Engine(Site site, const Knowledge& known = {});
  ~Engine();

  void set_listener(Listener& listener) { listener_ = &listener; }

  /// Takes bytes from the base station, or a break in them.
  void feed(const Record& record);
  /// Takes a column that was decoded for all listed nodes, placed or not, and steps on what the placed ones
  /// measured. In a site that cannot be tracked yet, only time passes.
  void hear(const Column& column);
  /// Runs the filter once, on a column of the placed nodes. While too few links
  /// are heard the filter is left out, so that it keeps its tracks and learns nothing false.
  void step(const Column& column);

  /// The site is empty now: ends all tracks and measures the baseline again.
  void calibrate();
  /// Goes on with a model that was trained elsewhere, such as on a guided walk.
  void adopt(const UnpackedModel& model);
  /// Goes on with another site. The tracker of `fresh`, an unused engine for that site, takes the place of
  /// this one's; if it is null, the tracks go on. Filter time and the numbering of people go on either way.
  void change_site(Site site, std::shared_ptr<Engine> fresh);

  /// For a live caller. From now on the learner uses only idle time, and when its result is late, `step`
  /// postpones it instead of waiting, and adds the transmission's number to `postponed`.
  void never_wait();
  /// A live caller takes the numbers out to record them; a replay puts them in beforehand.
  std::deque<uint64_t>& postponed() { return postponed_; }

  /// Everyone present, predicted forward to a filter time. Valid until the next call or step.
  const std::vector<Person>& people_at(double t_s);
  const std::vector<Person>& people() { return people_at(now_s_); }
  Sight sight() const;
  /// Whether it is measuring the baseline.
  bool calibrating() const;
  void draw(HeatMap& heat_map) const;

  /// The model in use, or null. It is a new object whenever the model has changed.
  const std::shared_ptr<const StoredModel>& model() const;
  /// Nodes that have been moved since the model was learned, going by their links' levels.
  std::vector<int> moved_node_ids() const;
  /// The model, a copy of the baseline, and where people are. It allocates, so call it seldom.
  Knowledge knowledge() const;

  const Site& site() const { return site_; }
  StreamDecoder& decoder() { return decoder_; }
  double now_s() const { return now_s_; }
  uint64_t transmissions() const { return transmissions_; }
  /// For how long, in all, too few links have been heard.
  double blind_s() const { return blind_s_; }

 private:
  struct Tracking;

  void track(const Column& column);
  void pass_time(const Column& column);
  bool withholds_people() const;
  void take_learned_model(double t_s);
  bool postpones_learning(double t_s);

  Site site_;
  std::unique_ptr<Tracking> tracking_;
  std::vector<int> placed_index_;  ///< For each listed node, its index in `Site::nodes`, or -1.
  StreamDecoder decoder_;
  Cadence cadence_;
  Listener* listener_ = nullptr;
  Instant instant_;
  TrackWatcher watcher_;
  bool live_ = false;
  std::deque<uint64_t> postponed_;
  double now_s_ = 0;
  uint64_t transmissions_ = 0;
  double blind_s_ = 0;

  // Each tracker counts time from 0 and people from 1, so these carry the engine's own counts on.
  std::optional<double> tracker_start_s_ = 0;
  int earlier_ids_ = 0;
  int highest_id_ = 0;
};

}  // namespace rftrack
