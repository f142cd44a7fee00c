#include "input/frames/stream_decoder.h"

#include <fmt/core.h>

#include <algorithm>

#include "input/column_builder.h"
#include "input/frames/frame_clock.h"
#include "input/frames/frame_parser.h"
#include "input/links/line_stream.h"

namespace rftrack {
namespace {

const char* format_name(Framing framing) {
  constexpr const char* kNames[] = {"rftrack-frames", "multi-spin-spare", "multi-spin",
                                    "multi-spin-correlation"};
  return kNames[static_cast<int>(framing)];
}

bool has_schedule(const RftSettings& settings) {
  return rft_get16(settings.slot_us) > 0 && settings.channel_count >= 1 &&
         settings.channel_count <= kMaxChannels &&
         std::all_of(settings.channels, settings.channels + settings.channel_count, is_channel);
}

/// How much a count that runs from power-on has risen. One that has fallen started again.
uint32_t rise(const uint8_t* before, const uint8_t* after) {
  return rft_get32(after) - std::min(rft_get32(before), rft_get32(after));
}

}  // namespace

struct StreamDecoder::Parts {
  Parts(const Site& site, ColumnHandler handler)
      : on_column(std::move(handler)),
        lines(site, [this](const Column& column) { pass_on(column, true); }),
        builder(site, [this](const Column& column) { pass_on(column, false); }),
        clock([this](const Row& row) { builder.add(row); }),
        parser(
            [this](const Frame& frame, Trust trust) {
              has_frames = true;
              clock.add(frame, trust, arrival_s);
            },
            [this](const RftStatus& status) { on_status(status); }),
        site_network(site.network) {
    base.network.channels.reserve(kMaxChannels);
    apply_schedule();
  }

  /// Frames and lines each have a clock of their own, so when one kind follows the other, time is made to go
  /// on.
  void pass_on(Column column, bool of_lines) {
    if (std::exchange(was_of_lines, of_lines) != of_lines && now_s > 0) shift_s = now_s - column.t_s;
    t_s = column.t_s = std::max(t_s, column.t_s + shift_s);
    now_s = column.now_s = std::max({now_s, t_s, column.now_s + shift_s});
    on_column(column);
  }

  /// Line by line, so that which kind is found first does not depend on how the bytes are split.
  void feed(std::string_view bytes) {
    while (!bytes.empty() && !has_frames && arrival_s) {
      const std::string_view piece = bytes.substr(0, std::min(bytes.find_first_of("\n\r"), bytes.size()) + 1);
      bytes.remove_prefix(piece.size());
      parser.feed(piece);
      if (!has_frames) lines.feed(piece, *arrival_s);
    }
    parser.feed(bytes);
  }

  bool reads_lines() const { return !has_frames && (was_of_lines || lines.recent_records() > 0); }

  /// The base station knows its schedule better than the site file does.
  void apply_schedule() {
    const NetworkSettings& network = last_status && base.provisioned ? base.network : site_network;
    clock.set_schedule(network.slot_ms / 1000, network.idle_slots);
    builder.assume_channels(network.channels);
  }

  void on_status(const RftStatus& status) {
    // Only differences within one opening of the port: it also counts frames while nobody was listening.
    if (last_status) {
      base.dropped_frames += rise(last_status->dropped_frames, status.dropped_frames);
      base.radio_faults += rise(last_status->radio_faults, status.radio_faults);
    }
    last_status = status;
    has_base = has_frames = true;
    const RftSettings& settings = status.settings;
    base.in_step = status.state == RFT_STATE_IN_STEP;
    base.provisioned = status.state != RFT_STATE_NOT_PROVISIONED && has_schedule(settings);
    if (base.provisioned) {
      base.slots = settings.node_count;
      base.network.channels.assign(settings.channels, settings.channels + settings.channel_count);
      base.network.slot_ms = rft_get16(settings.slot_us) / 1000.0;
      base.network.idle_slots = settings.idle_slots;
      base.network.id = rft_get16(settings.network_id);
      base.network.power_dbm = settings.power_half_dbm / 2.0;
    }
    apply_schedule();
  }

  ColumnHandler on_column;
  LineStream lines;
  ColumnBuilder builder;
  FrameClock clock;
  FrameParser parser;
  NetworkSettings site_network;
  std::optional<double> arrival_s;
  std::optional<RftStatus> last_status;
  BaseStation base;
  bool has_base = false;
  bool has_frames = false;  ///< Since the last break.
  bool was_of_lines = false;
  double shift_s = 0;
  double t_s = 0;
  double now_s = 0;
};

StreamDecoder::StreamDecoder(const Site& site, std::function<void(const Column&)> on_column)
    : parts_(std::make_unique<Parts>(site, std::move(on_column))) {}

StreamDecoder::~StreamDecoder() = default;

void StreamDecoder::feed(std::string_view bytes, std::optional<double> arrival_s) {
  parts_->arrival_s = arrival_s;
  parts_->feed(bytes);
}

void StreamDecoder::interrupt() {
  parts_->lines.interrupt();
  parts_->parser.flush();
  parts_->clock.flush();
  parts_->builder.forget_evidence();
  parts_->last_status.reset();
  parts_->has_frames = false;
}

void StreamDecoder::finish() {
  parts_->lines.finish();
  parts_->parser.flush();
  parts_->clock.flush();
  parts_->builder.finish();
}

void StreamDecoder::set_site(const Site& site) {
  parts_->lines.set_site(site);
  parts_->builder.set_site(site);
  parts_->site_network = site.network;
  parts_->apply_schedule();
}

uint64_t StreamDecoder::frames() const {
  return parts_->builder.records() + parts_->lines.records();
}

std::string StreamDecoder::problem() const {
  if (const int version = parts_->parser.unknown_version()) {
    return fmt::format(
        "the base station sends frames of version {}, and this release reads {}; update rftrack", version,
        RFT_FRAME_VERSION);
  }
  if (parts_->last_status && !parts_->base.provisioned) {
    return "the dongle has no settings yet; make it a base station with 'rftrack provision'";
  }
  return parts_->has_frames ? parts_->builder.mismatch() : parts_->lines.problem();
}

InputSummary StreamDecoder::summary() const {
  if (parts_->reads_lines()) return parts_->lines.summary();
  InputSummary summary = parts_->builder.summary();
  if (const std::optional<Framing> framing = parts_->parser.framing()) summary.format = format_name(*framing);
  if (parts_->has_base) summary.base_station = parts_->base;
  summary.skipped_bytes = parts_->parser.skipped_bytes();
  summary.skipped_frames += parts_->clock.skipped_frames();
  return summary;
}

}  // namespace rftrack
