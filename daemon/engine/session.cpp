#include "engine/session.h"

#include <algorithm>

namespace rftrack {
namespace {

double instant_rate_hz(const Site& site) {
  return site.publish.rate_hz == 0 ? 0 : std::max(site.publish.rate_hz, Session::kMinRateHz);
}

}  // namespace

Session::Session(Site site, std::unique_ptr<Pipeline> pipeline, Listener& listener)
    : site_(std::move(site)),
      pipeline_(std::move(pipeline)),
      listener_(listener),
      decoder_(site_, [this](const Column& column) { step(column); }),
      cadence_(instant_rate_hz(site_)) {}

void Session::feed(const Record& record) {
  if (record.kind == RecordKind::kBytes) decoder_.feed(record.payload, record.arrival_s());
  if (record.kind == RecordKind::kBreak) decoder_.interrupt();
}

void Session::step(const Column& column) {
  if (!pipeline_start_s_) pipeline_start_s_ = column.t_s;
  Column shifted = column;
  shifted.t_s -= *pipeline_start_s_;
  shifted.now_s -= *pipeline_start_s_;
  if (postpones(shifted)) pipeline_->postpone_learning();
  pipeline_->step(shifted);
  ++transmissions_;
  now_s_ = column.now_s;

  if (column.ends_record && cadence_.due(now_s_)) {
    people_ = pipeline_->people();
    for (Person& person : people_) highest_id_ = std::max(highest_id_, person.id += earlier_ids_);
    listener_.on_instant(now_s_, people_);
  }
  listener_.on_column(column);
}

void Session::never_wait() {
  live_ = true;
  pipeline_->learn_only_when_idle();
}

bool Session::postpones(const Column& column) {
  if (live_) {
    if (!pipeline_->would_wait(column)) return false;
    postponed_.push_back(transmissions_);
    return true;
  }
  if (postponed_.empty() || postponed_.front() > transmissions_) return false;
  postponed_.pop_front();
  return true;
}

void Session::change_site(Site site, std::unique_ptr<Pipeline> pipeline) {
  if (pipeline) {
    decoder_.set_site(site);
    std::swap(pipeline_, pipeline);
    pipeline_start_s_.reset();
    if (live_) pipeline_->learn_only_when_idle();
    earlier_ids_ = highest_id_;
  }
  site_ = std::move(site);
  cadence_.set_rate(instant_rate_hz(site_));
  listener_.on_site(site_, std::move(pipeline));
}

}  // namespace rftrack
