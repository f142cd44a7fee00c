#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "base/repeat_limiter.h"
#include "engine/cadence.h"
#include "outputs/output.h"
#include "outputs/zone_counter.h"

namespace boost::asio {
class io_context;
}

namespace rftrack {

/// Makes one kind of output, which lets the service use outputs that it does not link. It returns null if the
/// site does not ask for this output, and is then tried again at each reload.
using OutputFactory = std::function<std::unique_ptr<Output>(boost::asio::io_context&, const Site&, Control&)>;

/// On the I/O thread: counts zones, and decides when each output hears of what.
class Reporter {
 public:
  using Clock = std::chrono::steady_clock;

  /// Throws Error if an output cannot be made.
  Reporter(boost::asio::io_context& io, const Site& site, std::vector<OutputFactory> factories,
           Control& control);

  /// Takes everyone present at one instant.
  void count_people(double t_s, const std::vector<Person>& people);

  /// Passes on that instant, as far as the state allows. Nothing is said about people except in answer to
  /// this.
  void report_people();

  /// As it was last passed on.
  State state() const { return status_.state; }

  /// Passes it on if the state has changed, or a second has gone by.
  void report_status(const Status& status, Clock::time_point now = Clock::now());

  /// Adds the count of people, and what the outputs say of themselves.
  void add_to_status(Status& status) const;

  /// Prepares every output for this site, and makes those that it newly asks for. Throws Error, with nothing
  /// changed, if one of them cannot serve it.
  PreparedOutput prepare_reload(const Site& site);

  /// The tracker has changed to this site.
  void change_site(const Site& site);

  /// They stay alive, even once stopped, for as long as the reporter does.
  std::vector<Output*> outputs() const;

  void report_last_status(const Status& status);
  void stop();

 private:
  struct Slot {
    OutputFactory factory;
    Output* output = nullptr;
  };

  PreparedOutput prepare_slot(Slot& slot, const Site& site);
  void log_changes(const Status& status);

  boost::asio::io_context& io_;
  Control& control_;
  std::vector<std::shared_ptr<Output>> owned_;
  std::vector<Slot> slots_;

  ZoneCounter zones_;
  double t_s_ = 0;
  std::vector<Person> people_;
  Positions positions_;  ///< The last that were passed on.
  Cadence position_cadence_;
  Cadence empty_cadence_{1};
  Cadence zone_cadence_{0.5};
  bool zones_are_news_ = true;

  Status status_;  ///< The last that was passed on.
  Clock::time_point next_status_;
  std::vector<int> logged_dead_;
  RepeatLimiter state_log_{20};
  RepeatLimiter node_log_{10};
  RepeatLimiter drop_log_{1};
};

}  // namespace rftrack
