#include "input/links/link_log.h"

#include <fmt/core.h>

#include <algorithm>

#include "input/links/channel_numbers.h"
#include "input/links/cycle_builder.h"
#include "input/links/link_clock.h"
#include "input/links/link_line.h"
#include "input/links/link_opening.h"

namespace rftrack {
namespace {

using Label = NodeLabels::Label;

/// Dates lines that have no time: all that one sender sent, or all that one receiver reported, is one slot.
class SlotClock {
 public:
  double time_s(const Label* tx, const Label* rx, double slot_s) {
    const bool repeats = tx == first_tx_ && rx == first_rx_;
    one_sender_ = one_sender_ && tx == first_tx_;
    one_receiver_ = one_receiver_ && rx == first_rx_;
    if (repeats || (!one_sender_ && !one_receiver_)) {
      if (first_tx_ != nullptr) t_s_ += slot_s;
      first_tx_ = tx;
      first_rx_ = rx;
      one_sender_ = one_receiver_ = true;
    }
    return t_s_;
  }

 private:
  const void* first_tx_ = nullptr;
  const void* first_rx_ = nullptr;
  bool one_sender_ = false;
  bool one_receiver_ = false;
  double t_s_ = 0;
};

std::string guessed_unit_remark(const LinkPace& pace) {
  const char* const unit = pace.unit_s > 1       ? "a spreadsheet's days"
                           : pace.unit_s == 1    ? "seconds"
                           : pace.unit_s == 1e-3 ? "milliseconds"
                           : pace.unit_s == 1e-6 ? "microseconds"
                                                 : "nanoseconds";
  return fmt::format(
      "its times are taken to be {}, which makes a sweep last {:.3g} s; to be sure, name their column t_s, "
      "t_ms or "
      "t_us",
      unit, pace.sweep_s);
}

}  // namespace

struct LinkLog::Parts {
  explicit Parts(ColumnHandler on_column)
      : cycles(std::move(on_column)), clock([this](const LinkMeasurement& one) { cycles.add(one); }) {}

  void add(const LinkLine& line, std::optional<double> arrival_s) {
    LinkRecord record{&labels.note(line.tx),
                      &labels.note(line.rx),
                      line.rss_dbm,
                      line.channel,
                      line.has_time_column,
                      line.time,
                      arrival_s};
    record.slot_time_s = slots.time_s(record.tx, record.rx, slot_s);
    channels.note(line.channel);
    ++records;
    if (record.tx != record.rx && line.rss_dbm) ++(*line.rss_dbm < 0 ? negative_values : other_values);
    if (!opening) {
      pass_on(record);
    } else if (opening->add(record); opening->is_complete() || labels.is_crowded()) {
      end_opening();
    }
    if (labels.is_crowded()) labels.forget_strangers();
  }

  void end_opening() {
    labels.settle();
    pace = opening->pace();
    std::vector<LinkMeasurement> first(opening->records().size());
    std::ranges::transform(opening->records(), first.begin(),
                           [this](const auto& one) { return resolve(one); });
    cycles.preview(first, pace.sweep_s);
    clock.start(pace.cycle_s, pace.lines_per_tick);
    for (const LinkRecord& record : opening->records()) pass_on(record);
    opening.reset();
    has_pace = true;
  }

  LinkMeasurement resolve(const LinkRecord& record) const {
    const int channel = channels.channel_of(record.channel);
    const bool is_link =
        labels.is_used(*record.tx) && labels.is_used(*record.rx) && record.tx->id != record.rx->id;
    if (!is_link || !record.rss_dbm || channel == 0) return {};
    return {0, record.tx->id - 1, record.rx->id - 1, channel, *record.rss_dbm, true};
  }

  void pass_on(const LinkRecord& record) {
    if (channels.channel_of(record.channel) == 0) ++off_channel;
    clock.add(resolve(record), pace.stamp_of(record), record.arrival_s);
  }

  LinkLineParser parser;
  NodeLabels labels;
  ChannelNumbers channels;
  CycleBuilder cycles;
  LinkClock clock;
  SlotClock slots;
  double slot_s = 0;
  std::optional<LinkOpening> opening{std::in_place};
  LinkPace pace;
  bool has_pace = false;
  uint64_t records = 0;
  uint64_t off_channel = 0;
  uint64_t negative_values = 0;
  uint64_t other_values = 0;
};

LinkLog::LinkLog(const Site& site, ColumnHandler on_column)
    : parts_(std::make_unique<Parts>(std::move(on_column))) {
  set_site(site);
}

LinkLog::~LinkLog() = default;

void LinkLog::set_site(const Site& site) {
  parts_->parser.assume_columns(site.network.columns);
  parts_->labels.set_site(site);
  parts_->channels.set_site(site);
  parts_->cycles.set_site(site);
  parts_->slot_s = site.network.slot_ms / 1000;
}

LinkLog::Use LinkLog::add(std::string_view line, std::optional<double> arrival_s) {
  LinkLine measurement;
  const LinkLineParser::Kind kind = parts_->parser.parse(line, measurement);
  if (kind != LinkLineParser::Kind::kMeasurement)
    return kind == LinkLineParser::Kind::kMisfit ? Use::kMisfit : Use::kHarmless;
  parts_->add(measurement, arrival_s);
  return Use::kMeasurement;
}

void LinkLog::add_first(std::string_view line, std::optional<double> arrival_s) {
  LinkLine measurement;
  if (parts_->parser.parse(line, measurement) == LinkLineParser::Kind::kMeasurement && line.starts_with('{'))
    parts_->add(measurement, arrival_s);
}

void LinkLog::flush() {
  Parts& parts = *parts_;
  if (parts.opening && !parts.opening->records().empty()) parts.end_opening();
  parts.clock.flush();
  parts.cycles.flush();
  parts.opening.emplace();
}

uint64_t LinkLog::records() const {
  return parts_->records;
}

const std::string& LinkLog::misfit() const {
  return parts_->parser.misfit();
}

std::string LinkLog::fault() const {
  const Parts& parts = *parts_;
  if (!parts.has_pace) return "";
  if (parts.other_values > parts.negative_values) {
    return fmt::format(
        "read as {}, most of its RSS is not below zero; give RSS in dBm, and check the columns",
        parts.parser.columns().text());
  }
  if (parts.negative_values == 0) return "none of its lines has an RSS between two nodes; check the columns";
  if (parts.pace.is_too_fast) {
    return fmt::format(
        "by its times a link is measured every {:.2g} ms, which no radios do; check their unit, and write "
        "them without a separator for thousands",
        1000 * parts.pace.cycle_s);
  }
  if (parts.pace.stands_still) {
    return "its time does not advance; save it with all its digits, or rename its column so that it is "
           "ignored";
  }
  for (const std::string& fault : {parts.labels.fault(), parts.channels.fault(), parts.clock.fault()}) {
    if (!fault.empty()) return fault;
  }
  return "";
}

std::string LinkLog::mismatch() const {
  if (!parts_->has_pace) return "";
  const std::string of_nodes = parts_->labels.mismatch();
  return of_nodes.empty() ? parts_->channels.mismatch() : of_nodes;
}

InputSummary LinkLog::summary() const {
  const Parts& parts = *parts_;
  InputSummary summary{.format = "link-log",
                       .channels = parts.channels.numbers(),
                       .records = parts.records,
                       .duration_s = parts.clock.now_s(),
                       .restarts = parts.clock.restarts(),
                       .links = LinkSummary{parts.parser.columns().text(), {}, parts.cycles.sweep_s()},
                       .skipped_values = parts.clock.wrong_times() + parts.off_channel};
  parts.cycles.describe(summary);
  parts.labels.describe(summary);
  if (parts.pace.unit_is_guessed) summary.remarks.push_back(guessed_unit_remark(parts.pace));
  if (parts.has_pace && parts.pace.source == LinkPace::Source::kSlots) {
    summary.remarks.push_back(fmt::format(
        "it has no times, so each transmission or report is taken to last network.slot_ms, which is {:g} ms",
        1000 * parts.slot_s));
  }
  return summary;
}

}  // namespace rftrack
