#include "outputs/status_text.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.h"
#include "base/version.h"
#include "outputs/messages.h"

namespace rftrack {
namespace {

std::string with_reason(const std::string& name, const std::string& reason) {
  return reason.empty() ? name : name + ": " + reason;
}

std::string age_text(double age_s) {
  const auto minutes = static_cast<uint64_t>(std::max(0.0, age_s) / 60);
  if (minutes < 120) return count_of(minutes, "minute");
  return minutes / 60 < 48 ? count_of(minutes / 60, "hour") : count_of(minutes / 60 / 24, "day");
}

std::string nodes_text(const Status& status) {
  const auto alive = std::ranges::count_if(status.nodes, &NodeHealth::alive);
  std::string heard = fmt::format("{} of {} heard", alive, status.nodes.size());
  if (const auto unplaced = std::ranges::count(status.nodes, false, &NodeHealth::placed))
    heard += fmt::format(", {} not placed", unplaced);
  if (!status.unlisted_ids.empty()) heard += fmt::format(", {} more on the air", status.unlisted_ids.size());
  return alive == 0 ? heard : fmt::format("{}, {:.0f}% of measurements missing", heard, 100 * status.loss);
}

std::string model_text(const Status& status) {
  if (status.model_kind.empty()) return "untrained";
  return fmt::format("{}, learned {} ago", status.model_kind, age_text(status.model_age_s.value_or(0)));
}

}  // namespace

std::string state_text(const Status& status) {
  return with_reason(state_name(status.state), status.reason);
}

std::string status_text(const std::string& site_name, const Status& status) {
  std::string text;
  const auto add = [&text](std::string_view name, const std::string& value) {
    text += fmt::format("{:<11}{}\n", name, value);
  };
  add("Site", fmt::format("{} (rftrack {})", site_name, version()));
  add("State", state_text(status));
  add("People", status.people ? std::to_string(*status.people) : "unknown");
  add("Nodes", nodes_text(status));
  add("Layout", status.layout ? std::string(verdict_name(status.layout->verdict)) : "not checked");
  add("Broker", with_reason(broker_state_name(status.broker.state), status.broker.reason));
  add("Model", model_text(status));
  if (status.attention.empty()) add("Attention", "nothing needs it");
  std::string_view heading = "Attention";
  for (const std::string& sentence : status.attention) add(std::exchange(heading, ""), "- " + sentence);
  return text;
}

}  // namespace rftrack
