#pragma once

#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/track_events.h"
#include "estimate/heat_map.h"
#include "estimate/knowledge.h"
#include "input/column.h"
#include "layout/layout_check.h"
#include "outputs/occupancy.h"
#include "site/person.h"

namespace rftrack {

struct Positions {
  double t_s = 0;
  std::vector<Person> people;
  std::vector<std::string> zones;  ///< For each person, the name of their zone, or empty.
  bool several_floors = false;     ///< The site has them, so messages give each person's floor.
};

/// Only while tracking is it known where nobody is. In the other states an output must withdraw the occupancy
/// that it holds, and is given none. While calibrating it is still given the positions of those who are
/// found.
enum class State { kWaiting, kCalibrating, kTracking };

struct NodeHealth {
  int id = 0;
  bool alive = false;
  double heard_share = 0;  ///< Of its recent transmissions, how many reached the others.
  std::optional<double> mean_rss_dbm;
  bool placed = true;
  bool dimmed = false;  ///< All of its links have just weakened, as under a hand.
};

enum class BrokerState { kOff, kConnecting, kConnected, kFailed };

struct BrokerStatus {
  BrokerState state = BrokerState::kOff;
  std::string reason;  ///< Why it failed, and what to do; otherwise empty.

  friend bool operator==(const BrokerStatus&, const BrokerStatus&) = default;
};

struct Status {
  double t_s = 0;
  State state = State::kWaiting;
  std::vector<NodeHealth> nodes;
  double loss = 0;                    ///< Share of recent measurements that are missing.
  uint64_t drops = 0;                 ///< Input dropped since the start because a queue was full.
  std::string model_kind;             ///< Empty while untrained.
  std::optional<double> model_age_s;  ///< Since it was learned.
  std::string reason;                 ///< Why it is waiting, for people to read; otherwise empty.
  uint64_t transmissions = 0;         ///< Tracked since the start.
  std::optional<int> people;          ///< How many are in the home. Known only while tracking.
  BrokerStatus broker;
  std::vector<std::string> attention;  ///< What needs it, each with its cause and what to do.
  std::vector<int> unlisted_ids;       ///< Nodes that are on the air, but not in the site.
  std::optional<LayoutCheck> layout;   ///< None until the nodes' places have been checked against the radio.
};

struct LinkHealth {
  int id_a = 0;
  int id_b = 0;
  double heard_share = 0;
  std::optional<double> mean_rss_dbm;
};

/// Settings that an output has made ready. Exactly one of the two is called, before anything else runs on the
/// I/O thread. Neither may throw.
struct PreparedOutput {
  std::function<void()> commit = [] {};  ///< Puts them in force.
  std::function<void()> undo = [] {};    ///< Another part of the reload failed.
};

/// A save whose checks have passed.
struct PreparedSave {
  std::function<void()> write = [] {};  ///< Waits for the disk, so it is for `Control::run_aside`. May throw.
  std::function<void()> commit = [] {};  ///< On the I/O thread, once that has succeeded.
};

/// Somewhere that results go: ZeroMQ, MQTT or the web page.
/// Everything is called on the I/O thread unless it says otherwise, and must not block.
class Output {
 public:
  virtual ~Output() = default;

  virtual void on_positions(const Positions& positions) = 0;
  virtual void on_occupancy(double t_s, const Occupancy& occupancy) = 0;
  virtual void on_status(const Status& status) = 0;

  /// In any state, and only if there are some.
  virtual void on_track_events(std::span<const TrackEvent> /*events*/) {}

  /// Fills in `broker`, or adds to `attention`. It is asked five times a second, before `on_status`.
  virtual void add_to_status(Status& /*status*/) const {}

  /// The part of a reload that can fail: reads every key, token, password and certificate file again, and
  /// takes any new address. Throws Error, with nothing changed, if the output cannot serve this site.
  virtual PreparedOutput prepare_reload(const Site& /*site*/) { return {}; }

  /// The tracker has changed to this site: just after a reload's `commit`, or, with no `prepare_reload`
  /// before it, where a replay meets a reload in its recording. It must not throw.
  virtual void on_site(const Site& site) = 0;

  /// While true, `on_heat_map` is called five times a second and `on_links` once. Any thread may ask.
  virtual bool wants_pictures() const { return false; }
  virtual void on_heat_map(const HeatMap& /*heat_map*/) {}
  virtual void on_links(const std::vector<LinkHealth>& /*links*/) {}

  /// Every transmission, on the processing thread: neither wait nor allocate.
  virtual void on_column(const Column& /*column*/) {}

  /// The program is ending: cancel whatever waits on the I/O thread.
  virtual void stop() = 0;
};

/// What an output may ask of the daemon, or of a replay. Call it on the I/O thread.
class Control {
 public:
  virtual ~Control() = default;

  /// The home is empty now.
  virtual void calibrate() = 0;

  /// Tracks with this model from now on, and saves it.
  virtual void adopt(std::shared_ptr<const StoredModel> model) = 0;

  /// The model in use, and the baseline of at most a minute ago.
  virtual Knowledge knowledge() const = 0;

  /// The text of the site file in force.
  virtual std::string site_text() const = 0;

  /// Throws Error if `text` is wrong. The write keeps the previous version, and fails if it would overwrite
  /// an edit. The commit reloads, and `on_site` follows shortly.
  virtual PreparedSave prepare_save(const std::string& text) = 0;

  /// A job for `run_aside` that makes a recording of the last minutes. Throws Error if none are kept.
  virtual std::function<std::string()> prepare_report() = 0;

  /// Does `work` on another thread, after the work that was given before, so that positions do not wait for
  /// it. Then calls `done` on the I/O thread, with what it threw or null.
  virtual void run_aside(std::function<void()> work, std::function<void(std::exception_ptr)> done) = 0;

  /// Where an output may keep files of its own. Empty if there is nowhere.
  virtual std::string state_directory() const = 0;
};

}  // namespace rftrack
