#include "engine/playback.h"

#include "base/error.h"
#include "base/logging.h"
#include "engine/captures.h"
#include "engine/start.h"
#include "input/capture.h"
#include "site/unplaced.h"

namespace rftrack {
namespace {

using Kind = RunEvent::Kind;

std::optional<RunEvent> read_start_event(const std::string& path) {
  RecordingReader reader(path);
  Record record;
  if (!reader.next(record) || record.kind != RecordKind::kEvent) return std::nullopt;
  RunEvent event = decode_event(record.payload, path);
  return event.kind == Kind::kStart ? std::optional(std::move(event)) : std::nullopt;
}

}  // namespace

Playback::Playback(const std::string& site_path, PlaybackOptions options)
    : options_(std::move(options)),
      source_(site_path,
              [options = options_](Site& site) {
                if (!options.filter.empty()) site.tracker.filter = options.filter;
                if (!options.model_path.empty()) site.tracker.model = options.model_path;
                options.overrides(site);
              }),
      is_recording_(is_recording(options_.capture_path)) {
  const std::string& path = options_.capture_path;
  if (is_recording_) start_event_ = read_start_event(path);
  if (site_path.empty() && !start_event_)
    throw UsageError("{} does not hold its site; give one with -c", path);

  loaded_ = site_path.empty() ? recorded_site(*start_event_) : source_.load();
  // A run may have had its nodes placed while it was being recorded.
  if (!start_event_) require_places(loaded_.site, site_path);
  log_site_warnings(loaded_.site);
  if (!start_event_) return;
  const Site recorded = recorded_site(*start_event_).site;
  // The run may have had them from its command line.
  if (loaded_.site.network.columns.empty()) loaded_.site.network.columns = recorded.network.columns;
  follows_reloads_ = same_tracking(loaded_.site, recorded);
  if (!follows_reloads_) {
    log_warning("{} was recorded with other settings than {}; leave out -c to repeat the run exactly", path,
                site_path);
  }
}

LoadedSite Playback::recorded_site(const RunEvent& event) const {
  const SiteSource in_recording("the site in " + options_.capture_path, [&](Site& site) {
    site.tracker.filter = options_.filter.empty() ? event.filter : options_.filter;
    site.tracker.model = options_.model_path;
    options_.overrides(site);
  });
  return in_recording.parse(event.site_text);
}

std::unique_ptr<Engine> Playback::start(Knowledge& known) {
  const Site& site = loaded_.site;
  known = start_event_ ? start_event_->known : Knowledge();
  known.model_learned_at = std::chrono::steady_clock::now();
  // The recorded run had loaded the site's model already, or had learned a better one.
  const bool takes_file = !site.tracker.model.empty() && (!follows_reloads_ || !options_.model_path.empty());
  if (takes_file) {
    known.model = nullptr;
    load_model_file(site, known);
  }
  if (!options_.empty_path.empty() && site.can_track()) {
    known.baseline = read_baseline(options_.empty_path, site);
    known.baseline_is_current = true;
  }
  return start_engine(site, known, takes_file ? IfUnusable::kThrow : IfUnusable::kGoWithout);
}

void Playback::play(Engine& engine, const std::function<void()>& between, const Progress& progress) {
  if (is_recording_) {
    play_recording(engine, between, progress);
  } else {
    const auto step = [&](const Column& column) {
      between();
      engine.hear(column);
    };
    read_with_warnings(options_.capture_path, with_unplaced(loaded_.site), step, progress);
  }
  if (engine.blind_s() > 0) {
    log_warning(
        "{}: for {:.1f} s too few of the site's links were heard, so nobody is reported for that time",
        options_.capture_path, engine.blind_s());
  }
}

void Playback::play_recording(Engine& engine, const std::function<void()>& between,
                              const Progress& progress) {
  const std::string& path = options_.capture_path;
  RecordingReader reader(path);
  Record record;
  if (start_event_) reader.next(record);
  while (reader.next(record)) {
    between();
    if (record.kind == RecordKind::kEvent) {
      follow(decode_event(record.payload, path), engine);
    } else {
      engine.feed(record);
    }
    progress(reader.progress());
  }
  engine.decoder().finish();

  const std::string problem = engine.decoder().problem();
  if (!problem.empty()) {
    if (!follows_reloads_) throw Error("{} does not match its site: {}", path, problem);
    log_warning("{}: {}", path, problem);  // The run went on in spite of it.
  }
  if (engine.transmissions() == 0) {
    throw Error("{} holds no measurements; check that the nodes have power, and record again", path);
  }
  InputSummary summary = engine.decoder().summary();
  summary.damaged_records = reader.damaged_records();
  log_input_warnings(path, summary, engine.site());
}

void Playback::follow(const RunEvent& event, Engine& engine) {
  const bool own_model = !options_.model_path.empty();
  switch (event.kind) {
    case Kind::kCalibrate:
      return engine.calibrate();
    case Kind::kPostpone:
      return engine.postponed().push_back(event.transmission);
    case Kind::kAdopt:
      if (own_model || !event.known.model || !engine.site().can_track()) return;
      try {
        engine.adopt(unpack_model(engine.site(), fitted(event.known.model, engine.site())));
      } catch (const Error& error) {
        log_warning("going on without a model that the run adopted: {}", error.what());
      }
      return;
    case Kind::kSite:
    case Kind::kStart:
      if (!follows_reloads_) return;
      Site site = recorded_site(event).site;
      site.publish.endpoint = engine.site().publish.endpoint;
      site.publish.curve_key_file = engine.site().publish.curve_key_file;
      site.publish.curve_clients = engine.site().publish.curve_clients;
      site.web = engine.site().web;
      site.history = engine.site().history;
      site.checks_layout = engine.site().checks_layout;
      std::shared_ptr<Engine> fresh;
      if (event.kind == Kind::kStart || !same_tracking(site, engine.site())) {
        Knowledge known = event.kind == Kind::kStart ? event.known : engine.knowledge();
        if (own_model) known.model = engine.model();
        fresh = start_engine(site, known, IfUnusable::kGoWithout);
      }
      return engine.change_site(std::move(site), std::move(fresh));
  }
}

}  // namespace rftrack
