#include "outputs/reporter.h"

#include <algorithm>

#include "base/logging.h"
#include "base/text.h"
#include "engine/engine.h"
#include "outputs/status_text.h"

namespace rftrack {
namespace {

using namespace std::chrono_literals;

/// Instants come at the site's rate already, unless that is a slow one.
double thinning_rate_hz(const Site& site) {
  return site.publish.rate_hz < kMinInstantRateHz ? site.publish.rate_hz : 0;
}

}  // namespace

Reporter::Reporter(boost::asio::io_context& io, const Site& site, std::vector<OutputFactory> factories,
                   Control& control)
    : io_(io), control_(control), zones_(site), position_cadence_(thinning_rate_hz(site)) {
  for (OutputFactory& factory : factories) slots_.push_back({std::move(factory)});
  prepare_reload(site).commit();
}

PreparedOutput Reporter::prepare_slot(Slot& slot, const Site& site) {
  if (slot.output != nullptr) return slot.output->prepare_reload(site);
  const std::shared_ptr<Output> made = slot.factory(io_, site, control_);
  if (!made) return {};
  return {.commit = [this, &slot, made] { slot.output = owned_.emplace_back(made).get(); },
          .undo = [made] { made->stop(); }};
}

PreparedOutput Reporter::prepare_reload(const Site& site) {
  const auto parts = std::make_shared<std::vector<PreparedOutput>>();
  const auto commit = [parts] {
    for (const PreparedOutput& part : *parts) part.commit();
  };
  const auto undo = [parts] {
    for (; !parts->empty(); parts->pop_back()) parts->back().undo();
  };
  try {
    for (Slot& slot : slots_) parts->push_back(prepare_slot(slot, site));
  } catch (const std::exception&) {
    undo();
    throw;
  }
  return {commit, undo};
}

std::vector<Output*> Reporter::outputs() const {
  std::vector<Output*> outputs;
  for (const Slot& slot : slots_) {
    if (slot.output != nullptr) outputs.push_back(slot.output);
  }
  return outputs;
}

void Reporter::count_people(double t_s, const std::vector<Person>& people) {
  t_s_ = t_s;
  people_ = people;
  zones_are_news_ |= zones_.update(t_s, people);
}

void Reporter::report_people() {
  // Someone who has been found is there. That nobody is in a place is known only while tracking.
  const bool tracking = state() == State::kTracking;
  if (state() == State::kWaiting || (!tracking && people_.empty())) return;

  const bool just_left = people_.empty() && !positions_.people.empty();
  if ((people_.empty() ? empty_cadence_ : position_cadence_).due(t_s_) || just_left) {
    positions_.t_s = t_s_;
    positions_.people = people_;
    positions_.several_floors = !zones_.occupancy().floors.empty();
    positions_.zones.clear();
    for (const Person& person : people_) positions_.zones.push_back(zones_.zone_of(person.id));
    for (Output* output : outputs()) output->on_positions(positions_);
  }
  if (tracking && (zone_cadence_.due(t_s_) || zones_are_news_)) {
    zones_are_news_ = false;
    for (Output* output : outputs()) output->on_occupancy(t_s_, zones_.occupancy());
  }
}

void Reporter::add_to_status(Status& status) const {
  if (status.state == State::kTracking) status.people = zones_.occupancy().home_count;
  for (const Output* output : outputs()) output->add_to_status(status);
}

void Reporter::report_status(const Status& status, Clock::time_point now) {
  const bool changed =
      status.state != status_.state || status.reason != status_.reason ||
      status.model_kind != status_.model_kind || status.broker != status_.broker ||
      status.attention.size() != status_.attention.size() ||
      !std::ranges::equal(status.nodes, status_.nodes, {}, &NodeHealth::alive, &NodeHealth::alive);
  // The caller's beat wavers, so take the call that is nearest to the second.
  const bool due = now + 100ms >= next_status_;
  if (!changed && !due) return;
  if (due) next_status_ = now < next_status_ + 1s ? next_status_ + 1s : now + 1s;
  log_changes(status);
  if (status.state != State::kTracking) zones_are_news_ = true;
  status_ = status;
  for (Output* output : outputs()) output->on_status(status_);
}

void Reporter::log_changes(const Status& status) {
  if (status.state != status_.state && state_log_.allow()) log_info("state: {}", state_text(status));
  if (status.drops > status_.drops && drop_log_.allow()) {
    log_warning("this machine is not keeping up: {} so far", count_of(status.drops, "drop"));
  }
  // Nodes that have not had their first turn yet are not worth a warning.
  if (status.state == State::kWaiting || status.state != status_.state) return;
  std::vector<int> dead;
  for (const NodeHealth& node : status.nodes) {
    if (!node.alive) dead.push_back(node.id);
  }
  if (dead == logged_dead_ || !node_log_.allow()) return;
  logged_dead_ = dead;
  if (dead.empty()) {
    log_info("every node is heard again");
  } else {
    log_warning("nodes that are not heard: {}; check their power", join_numbers(dead));
  }
}

void Reporter::change_site(const Site& site) {
  const ZoneCounter before = std::exchange(zones_, ZoneCounter(site));
  zones_.carry_on_from(before, people_);
  zones_are_news_ = true;
  position_cadence_.set_rate(thinning_rate_hz(site));
  for (Output* output : outputs()) output->on_site(site);
}

void Reporter::report_last_status(const Status& status) {
  for (Output* output : outputs()) output->on_status(status);
}

void Reporter::stop() {
  for (Slot& slot : slots_) {
    if (slot.output != nullptr) std::exchange(slot.output, nullptr)->stop();
  }
}

}  // namespace rftrack
