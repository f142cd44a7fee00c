#include "engine/playback.h"

#include "base/error.h"
#include "base/logging.h"
#include "input/capture.h"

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

void log_warnings(const std::string& path, const InputSummary& summary, const Site& site) {
  for (const std::string& warning : input_warnings(summary, site)) log_warning("{}: {}", path, warning);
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
  if (!start_event_) return;
  follows_reloads_ = same_tracking(loaded_.site, recorded_site(*start_event_).site);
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

std::unique_ptr<Pipeline> Playback::start(Knowledge& knowledge) {
  const Site& site = loaded_.site;
  knowledge = {.state = start_event_ ? start_event_->state : PipelineState(),
               .model_learned_at = std::chrono::steady_clock::now()};
  if (!options_.empty_path.empty()) knowledge.state.baseline = nullptr;
  // The run had taken up the site's model already, or had learned a better one.
  const bool takes_file = !site.tracker.model.empty() && (!follows_reloads_ || !options_.model_path.empty());
  if (takes_file) {
    knowledge.state.model = nullptr;
    take_up_model_file(site, knowledge);
  }
  std::unique_ptr<Pipeline> pipeline =
      (takes_file ? make_pipeline : make_pipeline_leniently)(site, knowledge.state).pipeline;

  if (const std::string& path = options_.empty_path; !path.empty()) {
    log_warnings(path, read_capture(path, site, [&](const Column& column) { pipeline->add_empty(column); }),
                 site);
  }
  return pipeline;
}

void Playback::play(Session& session, const std::function<void()>& between, const Progress& progress) {
  if (is_recording_) return play_recording(session, between, progress);
  const auto step = [&](const Column& column) {
    between();
    session.step(column);
  };
  log_warnings(options_.capture_path, read_capture(options_.capture_path, loaded_.site, step, progress),
               loaded_.site);
}

void Playback::play_recording(Session& session, const std::function<void()>& between,
                              const Progress& progress) {
  const std::string& path = options_.capture_path;
  RecordingReader reader(path);
  Record record;
  if (start_event_) reader.next(record);
  while (reader.next(record)) {
    between();
    if (record.kind == RecordKind::kEvent) {
      follow(decode_event(record.payload, path), session);
    } else {
      session.feed(record);
    }
    progress(reader.progress());
  }
  session.decoder().finish();

  const std::string problem = session.decoder().problem();
  if (!problem.empty()) {
    if (!follows_reloads_) throw Error("{} does not match its site: {}", path, problem);
    log_warning("{}: {}", path, problem);  // The run went on in spite of it.
  }
  if (session.transmissions() == 0) {
    throw Error("{} holds no measurements; check that the nodes have power, and record again", path);
  }
  InputSummary summary = session.decoder().summary();
  summary.damaged_records = reader.damaged_records();
  log_warnings(path, summary, session.site());
}

void Playback::follow(const RunEvent& event, Session& session) {
  const bool own_model = !options_.model_path.empty();
  switch (event.kind) {
    case Kind::kCalibrate:
      return session.pipeline().calibrate();
    case Kind::kPostpone:
      return session.postponed().push_back(event.transmission);
    case Kind::kAdopt:
      if (own_model || !event.state.model) return;
      try {
        session.pipeline().adopt(prepare_model(session.site(), fitted(event.state.model, session.site())));
      } catch (const Error& error) {
        log_warning("going on without a model that the run adopted: {}", error.what());
      }
      return;
    case Kind::kSite:
    case Kind::kStart:
      if (!follows_reloads_) return;
      Site site = recorded_site(event).site;
      site.publish.endpoint = session.site().publish.endpoint;
      site.publish.curve_key_file = session.site().publish.curve_key_file;
      site.publish.curve_clients = session.site().publish.curve_clients;
      site.web = session.site().web;
      std::unique_ptr<Pipeline> pipeline;
      if (event.kind == Kind::kStart || !same_tracking(site, session.site())) {
        PipelineState state = event.kind == Kind::kStart ? event.state : session.pipeline().state();
        if (own_model) state.model = session.pipeline().model();
        pipeline = make_pipeline_leniently(site, state).pipeline;
      }
      return session.change_site(std::move(site), std::move(pipeline));
  }
}

}  // namespace rftrack
