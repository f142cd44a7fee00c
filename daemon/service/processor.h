#pragma once

#include <atomic>
#include <functional>
#include <thread>

#include "base/progress.h"
#include "engine/engine.h"
#include "input/dimming.h"
#include "input/health.h"
#include "layout/link_levels.h"
#include "outputs/output.h"
#include "service/attention.h"
#include "service/bounded_queue.h"
#include "service/change.h"
#include "service/event_loop.h"
#include "service/recorder.h"
#include "service/serial_reader.h"
#include "service/worker.h"

namespace rftrack {

class Playback;

/// What the processing thread says of itself when asked.
struct Readout {
  /// The parts that cost something.
  struct Request {
    bool knowledge = false;
    bool heat_map = false;
    bool links = false;
    bool levels = false;
  };

  double t_s = 0;
  uint64_t transmissions = 0;
  std::vector<NodeHealth> nodes;  ///< Placed or not.
  std::vector<int> unlisted_ids;
  double loss = 0;
  double sweep_s = 0;                  ///< Of link lines, whose pace the site does not give; else 0.
  std::string columns;                 ///< How link lines are read; else empty.
  uint64_t station_drops = 0;          ///< Frames that the base station could not hand over in time.
  std::string problem;                 ///< Why bytes give no transmissions, if that is known.
  std::vector<std::string> attention;  ///< What is wrong with the radio network.
  std::shared_ptr<const StoredModel> model;
  bool model_is_learned = false;  ///< The learner has made it since the last readout.

  std::optional<Knowledge> knowledge;  ///< None unless there is a settled baseline with new input in it.
  std::optional<HeatMap> heat_map;
  std::optional<std::vector<LinkHealth>> links;
  std::shared_ptr<const LinkLevels> levels;  ///< Of the placed nodes, since they were last asked for.
};

/// The processing thread. Live, it waits for nothing but input, and allocates nothing for a transmission.
/// Its methods are for the I/O thread, where all of its answers arrive too.
class Processor : private Engine::Listener {
 public:
  class Client {
   public:
    virtual ~Client() = default;
    virtual void on_instant(const Instant& instant) = 0;
    virtual void on_site_changed(const Site& site) = 0;
  };

  /// `worker` destroys replaced trackers. `recorder` may be null.
  Processor(EventLoop& loop, Worker& worker, Client& client, std::unique_ptr<Engine> engine,
            Recorder* recorder);
  ~Processor() override;

  /// Tracks what `feed` is given.
  void start_live();

  /// Tracks a capture at `speed` times real time, or flat out if that is 0, and then stops the loop.
  void start_playback(Playback& playback, double speed, Progress progress);

  /// Ends the thread at once.
  void stop();

  /// Stops, delivers the last instants, and returns a last readout.
  Readout finish();

  void feed(std::span<const uint8_t> bytes, bool reopened);

  /// Reads and instants that were lost to a full queue.
  uint64_t drops() const { return input_.dropped() + instants_.dropped(); }

  /// The answer also proves that the thread is alive.
  void ask(Readout::Request request, std::function<void(const Readout&)> on_readout);

  void calibrate(std::function<void()> done);
  void adopt(UnpackedModel model);

  void change_site(PreparedSite prepared);
  /// These are shown every column, and must stay alive until `stop`.
  void set_watchers(std::vector<Output*> outputs);

 private:
  using Clock = std::chrono::steady_clock;

  struct Chunk {
    std::array<char, SerialReader::kMaxReadBytes> bytes{};
    size_t size = 0;
    int64_t arrival_us = 0;
    bool reopened = false;
  };

  void start(std::function<void()> work);
  void command(std::function<void()> job);
  void deliver_instants();

  // On the processing thread.
  /// Runs on the I/O thread, after the instants that came before it.
  void answer(std::function<void()> handler);
  void run_commands();
  void track(const Chunk& chunk, bool after_gap);
  void record_postponed();
  void record(RunEvent event);
  Readout read_out(Readout::Request request);
  void on_column(const Column& column) override;
  void on_heard(const Column& column) override;
  void on_instant(const Instant& instant) override;
  void on_site(const Site& site, std::shared_ptr<Engine>&& spent) override;

  EventLoop& loop_;
  Worker& worker_;
  Client& client_;
  Recorder* recorder_;

  BoundedQueue<Chunk> input_;
  BoundedQueue<Instant> instants_;
  std::mutex commands_mutex_;
  std::vector<std::function<void()>> commands_;
  std::atomic<bool> has_commands_ = false;
  std::atomic<bool> stopping_ = false;

  // The I/O thread's own.
  std::optional<Clock::time_point> first_arrival_;
  Instant received_;

  // The processing thread's own.
  std::unique_ptr<Engine> engine_;
  Site listed_;  ///< With the unplaced nodes too, since the next three are about all of them.
  Health health_;
  DimmingWatch dimming_;
  NetworkWatch network_watch_;
  LinkLevels levels_;
  std::vector<Output*> watchers_;
  std::shared_ptr<const StoredModel> known_model_;
  bool has_new_input_ = false;

  std::thread thread_;
};

}  // namespace rftrack
