#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "engine/cadence.h"
#include "engine/pipeline.h"
#include "input/frames/stream_decoder.h"
#include "input/recording.h"

namespace rftrack {

/// One run, from bytes or columns to people at set instants. The daemon and a replay both go through it,
/// which is why they agree. It does no I/O and reads no clock.
class Session {
 public:
  /// Instants come at the site's `rate_hz`, but at least this often.
  static constexpr double kMinRateHz = 10;

  class Listener {
   public:
    virtual ~Listener() = default;

    /// At most one for each record. `t_s` is the time of the newest record, and always rises.
    virtual void on_instant(double t_s, const std::vector<Person>& people) = 0;

    virtual void on_column(const Column& /*column*/) {}

    /// `replaced` is null if the pipeline goes on. Destroying one may wait for its learner.
    virtual void on_site(const Site& /*site*/, std::unique_ptr<Pipeline>&& /*replaced*/) {}
  };

  Session(Site site, std::unique_ptr<Pipeline> pipeline, Listener& listener);

  /// Takes bytes or a break.
  void feed(const Record& record);

  /// Takes a column that was decoded elsewhere.
  void step(const Column& column);

  /// Without a new pipeline, the old one goes on.
  void change_site(Site site, std::unique_ptr<Pipeline> pipeline);

  /// From now on it postpones learning where it would have to wait, and adds those places to `postponed`.
  void never_wait();

  /// Numbers of transmissions. Live, the caller takes them out; in a replay, it puts them in beforehand.
  std::deque<uint64_t>& postponed() { return postponed_; }

  const Site& site() const { return site_; }
  Pipeline& pipeline() { return *pipeline_; }
  StreamDecoder& decoder() { return decoder_; }
  double now_s() const { return now_s_; }
  uint64_t transmissions() const { return transmissions_; }

 private:
  bool postpones(const Column& column);

  Site site_;
  std::unique_ptr<Pipeline> pipeline_;
  Listener& listener_;
  StreamDecoder decoder_;
  Cadence cadence_;
  bool live_ = false;
  std::deque<uint64_t> postponed_;
  double now_s_ = 0;
  uint64_t transmissions_ = 0;

  // Each pipeline counts time from 0 and people from 1; the run's own counts go on.
  std::optional<double> pipeline_start_s_ = 0;
  int earlier_ids_ = 0;
  int highest_id_ = 0;
  std::vector<Person> people_;
};

}  // namespace rftrack
