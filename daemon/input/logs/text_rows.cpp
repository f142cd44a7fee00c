#include "input/logs/text_rows.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"
#include "input/frames/frame_clock.h"
#include "input/logs/node_rows.h"

namespace rftrack {
namespace {

using Numbers = std::span<const double>;

constexpr double kMaxStep = 1e6;  // Slots. It keeps a long silence within an int.

/// `counter, sender, N RSS, channel`
class PacketLog : public TextRows {
 public:
  PacketLog(const Site& site, RowHandler on_row) : clock_(std::move(on_row)) {
    clock_.set_schedule(site.network.slot_ms / 1000, site.network.idle_slots);
  }

  void add(Numbers numbers) override {
    Frame frame = make_frame(static_cast<int>(numbers[1]), static_cast<int>(numbers.back()),
                             rss_fields(TextFormat::kPacketLog, numbers));
    frame.counter = static_cast<uint16_t>(static_cast<int>(numbers[0]));
    clock_.add(frame, Trust::kAligned, std::nullopt);
  }

  void finish() override { clock_.flush(); }
  void describe(InputSummary& summary) const override { summary.skipped_frames += clock_.skipped_frames(); }

 private:
  FrameClock clock_;
};

/// A log whose last field is its time. A line with a time far from the last one waits for the next line,
/// which shows whether it was damaged or the clock really moved. A clock that is set back takes no time.
class TimedLog : public TextRows {
 public:
  TimedLog(double units_per_s, double usual_step)
      : units_per_s_(units_per_s), lone_gap_s_(std::max(5.0, 3 * usual_step / units_per_s)) {}

  void add(Numbers numbers) override {
    if (!doubtful_.empty()) {
      // A line that is ahead of its time is followed by an earlier one; one that is behind, by a leap.
      const double onward_s = (numbers.back() - doubtful_.back()) / units_per_s_;
      const bool ahead = has_time_ && doubtful_.back() > newest_;
      const bool back_in_line = has_time_ && numbers.back() >= newest_;
      if (onward_s >= -kJitterS && (ahead || (!back_in_line && onward_s <= lone_gap_s_))) {
        accept(doubtful_);
      } else {
        ++skipped_;
      }
      doubtful_.clear();
    }
    const double passed_s = (numbers.back() - newest_) / units_per_s_;
    if (has_time_ && std::abs(passed_s) <= kJitterS) return accept(numbers);
    doubtful_.assign(numbers.begin(), numbers.end());
  }

  void finish() override {
    if (doubtful_.empty()) return;
    const double passed_s = (doubtful_.back() - newest_) / units_per_s_;
    if (!has_time_ || (passed_s > 0 && passed_s <= lone_gap_s_)) return accept(doubtful_);
    ++skipped_;
  }

  void describe(InputSummary& summary) const override { summary.skipped_frames += skipped_; }

 protected:
  /// `passed_s` is the time since the line before; 0 for the first.
  virtual void add_at(Numbers numbers, double t_s, double passed_s) = 0;

 private:
  static constexpr double kJitterS = 1;

  void accept(Numbers numbers) {
    const double stamp = numbers.back();
    if (!has_time_ || stamp < newest_ - kJitterS * units_per_s_) {
      origin_ = newest_ = stamp;
      origin_s_ = t_s_;
    }
    has_time_ = true;
    newest_ = std::max(newest_, stamp);
    const double before_s = std::exchange(t_s_, origin_s_ + (newest_ - origin_) / units_per_s_);
    add_at(numbers, t_s_, t_s_ - before_s);
  }

  double units_per_s_;
  double lone_gap_s_;  ///< The longest that is believed where there is no line on the other side to compare
                       ///< with.
  bool has_time_ = false;
  double origin_ = 0;  ///< In the log's units, as is `newest_`. It stands for `origin_s_`.
  double newest_ = 0;
  double origin_s_ = 0;
  double t_s_ = 0;
  std::vector<double> doubtful_;
  uint64_t skipped_ = 0;
};

/// `status, N, channel index, receiver from 1, slot, 2 counters, N RSS, volts, epoch seconds`
class GatewayLog : public TimedLog {
 public:
  GatewayLog(const Site& site, double usual_step_s, RowHandler on_row)
      : TimedLog(1, usual_step_s),
        on_row_(std::move(on_row)),
        channels_(channels_by_place(site)),
        slot_s_(site.network.slot_ms / 1000) {}

 private:
  void add_at(Numbers numbers, double t_s, double passed_s) override {
    const int place = static_cast<int>(numbers[2]);
    const Frame frame = make_frame(static_cast<int>(numbers[3]), channels_[place],
                                   rss_fields(TextFormat::kGatewayLog, numbers));
    channel_count_ = std::max(channel_count_, place + 1);
    const int sweep_slots = channel_count_ * frame.slots;
    const int position = place * frame.slots + frame.sender;
    int step = 0;
    if (last_position_ != 0) {
      step = slots_between(last_position_, position, sweep_slots);
      // Lines arrive in bunches, so only a long wait counts as lost sweeps, and none of them sets the pace.
      if (passed_s > kMaxBunchS) {
        step = with_lost_rounds(step, passed_s / slot_s_, sweep_slots);
      } else if (step == 1) {
        slot_s_ = std::max(kMinSlotS, slot_s_ + kPaceGain * (passed_s - slot_s_));
      }
    }
    last_position_ = position;
    on_row_({frame, step, t_s, t_s, slot_s_});
  }

  static constexpr double kMaxBunchS = 0.2;
  static constexpr double kMinSlotS = 1e-3;
  static constexpr double kPaceGain = 0.02;

  RowHandler on_row_;
  std::vector<int> channels_;
  double slot_s_;
  int channel_count_ = 1;
  int last_position_ = 0;
};

/// C x N x (N - 1) RSS by channel, sender and receiver, then a time: one whole sweep of rows.
class LinkMatrix : public TimedLog {
 public:
  LinkMatrix(const Site& site, int slots, double units_per_s, double usual_step, RowHandler on_row)
      : TimedLog(units_per_s, usual_step),
        on_row_(std::move(on_row)),
        channels_(channels_by_place(site)),
        slots_(slots) {}

 private:
  void add_at(Numbers numbers, double t_s, double passed_s) override {
    const int links = slots_ * (slots_ - 1);
    const int row_count = static_cast<int>(numbers.size() - 1) / (slots_ - 1);
    Row row{.frame = {.slots = slots_}, .now_s = t_s, .slot_s = passed_s / row_count};
    // After a missing line, the open columns belong to another sweep than the entries that would end them.
    const bool lines_missing = usual_passed_s_ > 0 && passed_s > 1.75 * usual_passed_s_;
    for (int index = 0; index < row_count; ++index) {
      const int place = index / slots_;
      const int rx = index % slots_;
      row.frame.sender = rx + 1;
      row.frame.channel = channels_[place];
      for (int tx = 0; tx < slots_; ++tx) {
        const int field = place * links + tx * (slots_ - 1) + (rx > tx ? rx - 1 : rx);
        row.frame.rss_dbm[tx] = tx == rx ? kNotHeard : rss_of(numbers[field]);
      }
      row.step = index > 0 ? 1 : !started_ ? 0 : lines_missing ? 1 + row_count : 1;
      row.t_s = t_s - (row_count - 1 - index) * row.slot_s;
      row.ends_record = index == row_count - 1;
      on_row_(row);
    }
    // Early lines are often bunched, so a pace only counts once two lines in a row have kept it.
    if (std::abs(passed_s - last_passed_s_) < 0.2 * passed_s) usual_passed_s_ = passed_s;
    last_passed_s_ = passed_s;
    started_ = true;
  }

  RowHandler on_row_;
  std::vector<int> channels_;
  int slots_;
  bool started_ = false;
  double last_passed_s_ = 0;
  double usual_passed_s_ = 0;
};

/// The width fits several networks, so the site must say which one it is.
int link_matrix_slots(int width, const Site& site, const std::string& source_name) {
  if (site.nodes.empty()) {
    throw Error("{} is a link matrix, whose width fits several networks; inspect it with a site file (-c)",
                source_name);
  }
  const int highest_id = site.nodes.back().id;
  const int links = highest_id * (highest_id - 1);
  const int listed = static_cast<int>(site.network.channels.size());
  if (listed == 0 && links > 0 && width % links == 0 && width / links <= kMaxChannels) return highest_id;
  for (int slots = std::max(2, highest_id); slots <= kMaxNodes; ++slots) {
    if (listed * slots * (slots - 1) == width) return slots;
  }
  throw Error(
      "{} does not match its site: a line has {} RSS values, but {} nodes need {} for each {}; use the site "
      "file of this network, or correct its nodes and network.channels",
      source_name, width, highest_id, links,
      listed == 0 ? fmt::format("of up to {} channels", kMaxChannels)
                  : fmt::format("channel, and the site lists {}", listed));
}

/// The median step of the time at the end of each line.
double usual_step(const std::vector<std::vector<double>>& lines) {
  std::vector<double> steps;
  for (size_t at = 1; at < lines.size(); ++at) steps.push_back(lines[at].back() - lines[at - 1].back());
  std::sort(steps.begin(), steps.end());
  return steps.empty() ? 0 : steps[steps.size() / 2];
}

/// Milliseconds, unless the times are as large as epoch seconds and rise too slowly for a sweep.
double link_matrix_units_per_s(const std::vector<std::vector<double>>& lines) {
  std::vector<double> stamps(lines.size());
  std::transform(lines.begin(), lines.end(), stamps.begin(), [](const auto& line) { return line.back(); });
  std::sort(stamps.begin(), stamps.end());
  const size_t middle = stamps.size() / 2;
  const size_t low = stamps.size() / 4;
  const size_t high = stamps.size() - 1 - low;
  const double step = (stamps[high] - stamps[low]) / static_cast<double>(std::max<size_t>(1, high - low));
  return stamps[middle] >= 1e8 && stamps[middle] < 1e10 && step < 20 ? 1 : 1000;
}

}  // namespace

Frame make_frame(int sender, int channel, Numbers rss) {
  Frame frame{.sender = sender, .channel = channel, .slots = static_cast<int>(rss.size())};
  for (int slot = 0; slot < frame.slots; ++slot) {
    frame.rss_dbm[slot] = slot == sender - 1 ? kNotHeard : rss_of(rss[slot]);
  }
  return frame;
}

std::vector<int> channels_by_place(const Site& site) {
  std::vector<int> channels = site.network.channels;
  for (int channel = kFirstChannel; is_channel(channel); ++channel) {
    if (std::count(channels.begin(), channels.end(), channel) == 0) channels.push_back(channel);
  }
  return channels;
}

int with_lost_rounds(int step, double passed_slots, int round_slots) {
  const double rounds = std::round(std::clamp(passed_slots - step, 0.0, kMaxStep) / round_slots);
  return step + static_cast<int>(rounds) * round_slots;
}

std::unique_ptr<TextRows> make_text_rows(TextFormat format,
                                         const std::vector<std::vector<double>>& first_lines,
                                         const Site& site, const std::string& source_name,
                                         RowHandler on_row) {
  const int width = static_cast<int>(rss_fields(format, first_lines.front()).size());
  if (format == TextFormat::kLinkMatrix) {
    return std::make_unique<LinkMatrix>(site, link_matrix_slots(width, site, source_name),
                                        link_matrix_units_per_s(first_lines), usual_step(first_lines),
                                        std::move(on_row));
  }
  if (width > kMaxNodes) {
    throw Error("{} holds a network of {} nodes, past the limit of {}; split the network", source_name, width,
                kMaxNodes);
  }
  if (format == TextFormat::kPacketLog) return std::make_unique<PacketLog>(site, std::move(on_row));
  if (format == TextFormat::kNodeRows) return make_node_rows(site, std::move(on_row));
  return std::make_unique<GatewayLog>(site, usual_step(first_lines), std::move(on_row));
}

}  // namespace rftrack
