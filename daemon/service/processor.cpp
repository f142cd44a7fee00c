#include "service/processor.h"

#include <pthread.h>

#include <algorithm>

#include "engine/playback.h"

namespace rftrack {
namespace {

using namespace std::chrono_literals;

constexpr size_t kQueuedReads = 4096;     ///< 12 s of frames, if each comes in a read of its own.
constexpr size_t kQueuedInstants = 8192;  ///< 24 s, even at one for each transmission.

/// Unwinds a playback that is told to stop.
struct Stopped {};

std::vector<LinkHealth> link_health(const Health& health, const Site& site) {
  std::vector<LinkHealth> links;
  for (int a = 0; a < site.node_count(); ++a) {
    for (int b = a + 1; b < site.node_count(); ++b) {
      const Health::Reception link = health.link(a, b);
      links.push_back({site.nodes[a].id, site.nodes[b].id, link.heard_share, link.mean_rss_dbm});
    }
  }
  return links;
}

}  // namespace

Processor::Processor(EventLoop& loop, Worker& worker, Client& client, std::unique_ptr<Engine> engine,
                     Recorder* recorder)
    : loop_(loop),
      worker_(worker),
      client_(client),
      recorder_(recorder),
      input_(kQueuedReads),
      instants_(kQueuedInstants, {.people = std::vector<Person>(engine->site().tracker.max_people)}),
      engine_(std::move(engine)),
      listed_(with_unplaced(engine_->site())),
      health_(listed_.node_count()),
      dimming_(listed_.node_count()),
      levels_(engine_->site().node_count()),
      known_model_(engine_->model()) {
  engine_->set_listener(*this);
  loop_.on_ring([this] { deliver_instants(); });
}

Processor::~Processor() {
  stop();
}

void Processor::start(std::function<void()> work) {
  thread_ = std::thread([this, work = std::move(work)] {
    try {
      work();
    } catch (const Stopped&) {
      return;
    } catch (...) {
      loop_.post([failure = std::current_exception()] { std::rethrow_exception(failure); });
    }
  });
  ::pthread_setname_np(thread_.native_handle(), "processing");
}

void Processor::start_live() {
  engine_->never_wait();
  start([this] {
    Chunk chunk;
    while (!stopping_) {
      run_commands();
      if (bool after_gap = false; input_.pop(chunk, &after_gap)) {
        track(chunk, after_gap);
      } else {
        input_.wait();
      }
    }
  });
}

void Processor::start_playback(Playback& playback, double speed, Progress progress) {
  start([this, &playback, speed, progress = std::move(progress)] {
    // Subscribers that were waiting for the socket try again every 0.1 to 0.2 s.
    const Clock::time_point begin = Clock::now() + 300ms;
    const auto keep_pace = [&] {
      const std::chrono::duration<double> due(speed > 0 ? engine_->now_s() / speed : 0);
      while (true) {
        if (stopping_) throw Stopped();
        run_commands();
        if (Clock::now() - begin >= due && instants_.size() < kQueuedInstants / 2) return;
        std::this_thread::sleep_for(2ms);
      }
    };
    playback.play(*engine_, keep_pace, progress);
    loop_.post([this] { loop_.stop(); });
  });
}

void Processor::stop() {
  if (!thread_.joinable()) return;
  stopping_ = true;
  input_.wake();
  thread_.join();
}

Readout Processor::finish() {
  stop();
  deliver_instants();
  return read_out({.knowledge = true});
}

void Processor::feed(std::span<const uint8_t> bytes, bool reopened) {
  const Clock::time_point now = Clock::now();
  if (!first_arrival_) first_arrival_ = now;
  Chunk chunk{.size = bytes.size(), .arrival_us = (now - *first_arrival_) / 1us, .reopened = reopened};
  std::copy(bytes.begin(), bytes.end(), chunk.bytes.begin());
  input_.push(chunk);
}

void Processor::deliver_instants() {
  // Only those that are there now, so that a fast producer cannot keep the loop from its other work.
  for (size_t left = instants_.size(); left > 0 && instants_.pop(received_); --left)
    client_.on_instant(received_);
}

void Processor::command(std::function<void()> job) {
  {
    const std::lock_guard lock(commands_mutex_);
    commands_.push_back(std::move(job));
    has_commands_ = true;
  }
  input_.wake();
}

void Processor::answer(std::function<void()> handler) {
  loop_.post([this, handler = std::move(handler)] {
    deliver_instants();
    handler();
  });
}

void Processor::ask(Readout::Request request, std::function<void(const Readout&)> on_readout) {
  command([this, request, on_readout = std::move(on_readout)] {
    answer([on_readout, readout = read_out(request)] { on_readout(readout); });
  });
}

void Processor::calibrate(std::function<void()> done) {
  command([this, done = std::move(done)] {
    engine_->calibrate();
    record({.kind = RunEvent::Kind::kCalibrate});
    has_new_input_ = false;
    answer(done);
  });
}

void Processor::adopt(UnpackedModel model) {
  command([this, model = std::move(model)] {
    engine_->adopt(model);
    known_model_ = model.stored;
    record({.kind = RunEvent::Kind::kAdopt, .known = {.model = model.stored}});
  });
}

void Processor::change_site(PreparedSite prepared) {
  command([this, prepared = std::move(prepared)]() mutable {
    const auto kind = prepared.fresh ? RunEvent::Kind::kStart : RunEvent::Kind::kSite;
    engine_->change_site(prepared.loaded.site, std::move(prepared.fresh));
    record({.kind = kind,
            .site_text = prepared.text_to_record,
            .filter = prepared.loaded.site.tracker.filter,
            .known = prepared.fresh_from});
  });
}

void Processor::set_watchers(std::vector<Output*> outputs) {
  command([this, outputs = std::move(outputs)] { watchers_ = outputs; });
}

void Processor::run_commands() {
  if (!has_commands_) return;
  std::vector<std::function<void()>> jobs;
  {
    const std::lock_guard lock(commands_mutex_);
    jobs.swap(commands_);
    has_commands_ = false;
  }
  for (const auto& job : jobs) job();
}

void Processor::track(const Chunk& chunk, bool after_gap) {
  const auto take = [this](const Record& input) {
    engine_->feed(input);
    record_postponed();
    if (recorder_ != nullptr) recorder_->add(input);
  };
  if (after_gap || chunk.reopened) take({RecordKind::kBreak, chunk.arrival_us});
  take({RecordKind::kBytes, chunk.arrival_us, {chunk.bytes.data(), chunk.size}});
}

/// A replay must know of a postponement before it takes the input in which that happened.
void Processor::record_postponed() {
  for (auto& places = engine_->postponed(); !places.empty(); places.pop_front()) {
    if (recorder_ != nullptr) recorder_->add_event({RunEvent::Kind::kPostpone, places.front()});
  }
}

void Processor::record(RunEvent event) {
  if (recorder_ == nullptr) return;
  record_postponed();
  event.transmission = engine_->transmissions();
  recorder_->add_event(std::move(event));
}

Readout Processor::read_out(Readout::Request request) {
  Readout readout{.t_s = engine_->now_s(),
                  .transmissions = engine_->transmissions(),
                  .loss = health_.loss(),
                  .problem = engine_->decoder().problem(),
                  .model = engine_->model()};
  readout.model_is_learned = std::exchange(known_model_, readout.model) != readout.model;
  InputSummary summary = engine_->decoder().summary();
  if (summary.links) {
    readout.sweep_s = summary.links->sweep_s;
    readout.columns = summary.links->columns;
  }
  if (summary.base_station) readout.station_drops = summary.base_station->dropped_frames;
  readout.attention =
      network_watch_.review(readout.t_s, listed_, health_, std::move(summary), readout.problem);
  readout.unlisted_ids = network_watch_.unlisted_ids();
  if (const std::vector<int> ids = engine_->moved_node_ids(); !ids.empty())
    readout.attention.push_back(moved_nodes_attention(ids));
  const std::vector<bool> dimmed = dimming_.dimmed();
  readout.nodes.reserve(listed_.nodes.size());
  for (int node = 0; node < listed_.node_count(); ++node) {
    const int id = listed_.nodes[node].id;
    const Health::Reception heard = health_.node(node);
    readout.nodes.push_back({id, health_.alive(node), heard.heard_share, heard.mean_rss_dbm,
                             engine_->site().node_index(id) >= 0, dimmed[node]});
  }
  if (request.knowledge && !engine_->calibrating() && std::exchange(has_new_input_, false)) {
    readout.knowledge = engine_->knowledge();
  }
  if (request.heat_map) engine_->draw(readout.heat_map.emplace());
  if (request.links) readout.links = link_health(health_, listed_);
  if (request.levels)
    readout.levels = std::make_shared<LinkLevels>(std::exchange(levels_, LinkLevels(levels_.node_count())));
  return readout;
}

void Processor::on_column(const Column& column) {
  has_new_input_ = true;
  levels_.add(column);
  for (Output* output : watchers_) output->on_column(column);
}

void Processor::on_heard(const Column& column) {
  health_.add(column);
  dimming_.add(column);
}

void Processor::on_instant(const Instant& instant) {
  instants_.push(instant);
  loop_.ring();
}

void Processor::on_site(const Site& site, std::shared_ptr<Engine>&& spent) {
  if (spent) {
    worker_.post([to_destroy = std::move(spent)] {});
    known_model_ = engine_->model();
    has_new_input_ = false;
  }
  if (levels_.node_count() != site.node_count()) levels_ = LinkLevels(site.node_count());
  const Site before = std::exchange(listed_, with_unplaced(site));
  if (!std::ranges::equal(before.nodes, listed_.nodes, {}, &Node::id, &Node::id)) {
    health_ = Health(listed_.node_count());
    dimming_ = DimmingWatch(listed_.node_count());
    network_watch_ = {};
  }
  answer([this, site] { client_.on_site_changed(site); });
}

}  // namespace rftrack
