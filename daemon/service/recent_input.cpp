#include "service/recent_input.h"

#include "base/error.h"
#include "base/version.h"
#include "input/recording.h"

namespace rftrack {
namespace {

using Kind = RunEvent::Kind;
using std::chrono::microseconds;

// A new baseline ends a stretch each minute. These are for when none comes.
constexpr microseconds kLongestStretch = std::chrono::seconds(90);
constexpr size_t kMaxStretchBytes = 2 << 20;
constexpr size_t kMaxStretches = 100;

RunEvent event_of(Kind kind, LoadedSite loaded, const std::string& columns) {
  if (kind == Kind::kCalibrate) return {.kind = kind};
  if (!columns.empty()) loaded.site.network.columns = columns;
  return {.kind = kind,
          .site_text = fmt::format("# From a report by rftrack {}, which shows where people were.\n{}",
                                   version(), without_connections(loaded)),
          .filter = loaded.site.tracker.filter};
}

}  // namespace

RecentInput::RecentInput(LoadedSite site, Knowledge known) {
  known.model = nullptr;
  stretches_.push_back({std::make_shared<const LoadedSite>(std::move(site)), std::move(known)});
}

RecentInput::Stretch& RecentInput::begin_stretch(std::optional<Kind> opening) {
  Stretch& last = stretches_.back();
  if (last.records->empty() && (!opening || stretches_.size() == 1)) return last;
  last.records->shrink_to_fit();
  stretches_.push_back({.site = last.site,
                        .known = last.known,
                        .opening = opening,
                        .first_us = last.last_us,
                        .last_us = last.last_us});
  if (stretches_.size() > kMaxStretches) drop_oldest();
  return stretches_.back();
}

void RecentInput::drop_oldest() {
  bytes_ -= stretches_.front().records->size();
  stretches_.pop_front();
}

void RecentInput::add(std::string_view bytes, bool reopened, Clock::time_point now) {
  if (!stretches_.back().site->site.history.report) return;
  if (!origin_) origin_ = now;
  const int64_t now_us = (now - *origin_) / microseconds(1);
  if (stretches_.back().records->size() >= kMaxStretchBytes ||
      now_us - stretches_.back().first_us > kLongestStretch.count()) {
    begin_stretch(std::nullopt);
  }
  Stretch& stretch = stretches_.back();
  const size_t size_before = stretch.records->size();
  if (size_before == 0) stretch.first_us = now_us;
  stretch.last_us = now_us;
  if (reopened) append_record({RecordKind::kBreak, now_us}, *stretch.records);
  append_record({RecordKind::kBytes, now_us, bytes}, *stretch.records);
  bytes_ += stretch.records->size() - size_before;
  while (stretches_.size() > 1 &&
         (bytes_ > kMaxBytes || now_us - stretches_.front().last_us > microseconds(kKept).count())) {
    drop_oldest();
  }
}

void RecentInput::note_state(Knowledge known) {
  known.model = nullptr;
  begin_stretch(std::nullopt).known = std::move(known);
}

void RecentInput::note_calibration() {
  begin_stretch(Kind::kCalibrate).known = {};
}

void RecentInput::note_site(LoadedSite site) {
  if (!site.site.history.report) {
    *this = RecentInput(std::move(site), stretches_.back().known);
    return;
  }
  begin_stretch(Kind::kSite).site = std::make_shared<const LoadedSite>(std::move(site));
}

std::function<std::string()> RecentInput::prepare_report(std::shared_ptr<const StoredModel> model,
                                                         const std::string& columns) const {
  if (!stretches_.back().site->site.history.report)
    throw Error("no input is kept for a report; turn that on in the page's settings, or with history.report");
  if (bytes_ == 0) throw Error("nothing has come from the base station, so there is nothing to report yet");
  std::deque<Stretch> stretches = stretches_;
  stretches.back().records = std::make_shared<std::string>(*stretches.back().records);
  stretches.front().opening = Kind::kStart;
  stretches.front().known.model = std::move(model);
  return [stretches = std::move(stretches), columns, size = bytes_] {
    std::string bytes;
    append_recording_header(bytes);
    for (const Stretch& stretch : stretches) {
      if (stretch.opening) {
        RunEvent event = event_of(*stretch.opening, *stretch.site, columns);
        if (event.kind == Kind::kStart) event.known = stretch.known;
        append_record({RecordKind::kEvent, stretch.first_us, encode_event(event)}, bytes);
        if (event.kind == Kind::kStart) bytes.reserve(bytes.size() + size + size / 16);
      }
      bytes += *stretch.records;
    }
    return bytes;
  };
}

}  // namespace rftrack
