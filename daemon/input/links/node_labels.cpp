#include "input/links/node_labels.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "input/network_plan.h"

namespace rftrack {
namespace {

using Label = NodeLabels::Label;

constexpr size_t kMaxLabels = 1024;
constexpr uint64_t kMinRegularLines = 8;

/// Writes the spelling that all of a label's have in common, and returns its number, or -1.
int plainest_spelling(std::string_view text, std::string& key) {
  if (const double number = parse_number(text, true).value_or(-1);
      number >= 0 && number < 1e9 && number == std::floor(number)) {
    key = std::to_string(static_cast<int>(number));
    return static_cast<int>(number);
  }
  key = text;
  for (char& letter : key) {
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  }
  constexpr size_t kShortestAddress = 12;
  if (key.size() > kShortestAddress && key.find_first_not_of("0123456789abcdef:-") == std::string::npos)
    std::erase_if(key, [](char letter) { return letter == ':' || letter == '-'; });
  return -1;
}

std::string listed(const std::vector<const Label*>& labels) {
  constexpr size_t kShown = 4;
  std::string text;
  for (size_t at = 0; at < std::min(labels.size(), kShown); ++at)
    text.append(at == 0 ? "" : ", ").append(quote_text(labels[at]->text));
  return labels.size() > kShown ? fmt::format("{} and {} more", text, labels.size() - kShown) : text;
}

}  // namespace

void NodeLabels::set_site(const Site& site) {
  site_nodes_ = site.node_count();
  site_slots_ = site.nodes.empty() ? kMaxNodes : planned_slots(site);
  highest_site_id_ = site.nodes.empty() ? 0 : site.nodes.back().id;
  used_ids_ = site.nodes.empty() ? ~uint64_t{0} : 0;
  ids_by_name_.clear();
  for (const Node& node : site.nodes) {
    used_ids_ |= uint64_t{1} << (node.id - 1);
    if (node.name.empty()) continue;
    plainest_spelling(trim(node.name), key_);
    if (const auto [entry, is_new] = ids_by_name_.emplace(key_, node.id); !is_new) entry->second = 0;
  }
  if (settled_) settle();
}

const Label& NodeLabels::note(std::string_view text) {
  const int number = plainest_spelling(text, key_);
  auto entry = labels_.find(key_);
  if (entry == labels_.end()) entry = labels_.emplace(key_, Label{std::string(text), number}).first;
  Label& label = entry->second;
  if (++label.lines <= lines_to_admit_ && settled_) identify(entry->first, label);
  return label;
}

void NodeLabels::settle() {
  uint64_t all = 0, most = 0, zeros = 0, small = 0, named = 0, listed_ids = 0;
  for (const auto& [key, label] : labels_) {
    all += label.lines;
    if (label.number < 0) continue;
    most = std::max(most, label.lines);
    if (label.number == 0) zeros = label.lines;
    if (label.number <= kMaxNodes) small += label.lines;
    if (ids_by_name_.contains(key)) named += label.lines;
  }
  lines_to_admit_ = site_nodes_ > 0 || all < 64 ? 1 : 3;
  first_number_ = zeros >= (all < 16 ? 1 : 2) && 10 * zeros >= most ? 0 : 1;
  for (const auto& [key, label] : labels_) {
    const int id = label.number + 1 - first_number_;
    if (label.number >= 0 && id >= 1 && id <= kMaxNodes && is_used({.id = id})) listed_ids += label.lines;
  }
  // A site may name its nodes by numbers of the radios' own, and still read what `inspect --links` wrote.
  numbers_are_ids_ =
      site_nodes_ > 0 ? named == 0 || named < listed_ids : given_names_.empty() && 2 * small > all;
  settled_ = true;

  std::vector<decltype(labels_)::value_type*> in_order;
  in_order.reserve(labels_.size());
  for (auto& entry : labels_) in_order.push_back(&entry);
  // So that "node9" gets its id before "node10".
  std::ranges::stable_sort(in_order, {}, [](const auto* entry) { return entry->first.size(); });
  for (auto* entry : in_order) identify(entry->first, entry->second);
}

void NodeLabels::identify(const std::string& key, Label& label) {
  if (label.number >= 0 && numbers_are_ids_) {
    const int id = label.number + 1 - first_number_;
    label.id = id <= kMaxNodes && label.lines >= lines_to_admit_ ? id : 0;
  } else if (site_nodes_ > 0) {
    const auto named = ids_by_name_.find(key);
    label.id = named == ids_by_name_.end() ? 0 : named->second;
  } else if (!numbers_are_ids_ && label.id == 0 && label.lines >= lines_to_admit_ &&
             given_names_.size() < kMaxNodes) {
    given_names_.push_back(label.text);
    label.id = static_cast<int>(given_names_.size());
  }
}

bool NodeLabels::is_crowded() const {
  return labels_.size() > kMaxLabels;
}

void NodeLabels::forget_strangers() {
  std::erase_if(labels_, [this](const auto& entry) {
    forgotten_lines_ += entry.second.id == 0 ? entry.second.lines : 0;
    return entry.second.id == 0;
  });
}

uint64_t NodeLabels::least_regular_lines() const {
  uint64_t most = 0;
  for (const auto& [key, label] : labels_) most = std::max(most, label.lines);
  return std::max(most / 10, std::min(most, kMinRegularLines));
}

template <typename Condition>
std::vector<const Label*> NodeLabels::regulars(Condition condition) const {
  const uint64_t least = least_regular_lines();
  std::vector<const Label*> found;
  for (const auto& [key, label] : labels_) {
    if (settled_ && label.lines >= least && condition(key, label)) found.push_back(&label);
  }
  return found;
}

std::string NodeLabels::fault() const {
  const auto is_late_zero = [this](const std::string&, const Label& label) {
    return label.number == 0 && numbers_are_ids_ && first_number_ == 1;
  };
  if (!regulars(is_late_zero).empty()) {
    return "its first lines number the nodes from 1, but a node 0 comes later; give each node in the site "
           "file "
           "its number as a name, as in {id: 1, name: '0', x: 0, y: 0}";
  }
  const auto has_no_room = [this](const std::string&, const Label& label) {
    return label.id == 0 && (numbers_are_ids_ ? label.number >= kMaxNodes : given_names_.size() == kMaxNodes);
  };
  if (site_nodes_ > 0 || regulars(has_no_room).empty()) return "";
  return fmt::format(
      "it holds nodes past the limit of {}; split the network, or choose nodes with a site file", kMaxNodes);
}

std::string NodeLabels::mismatch() const {
  if (site_nodes_ == 0) return "";
  const auto shared = regulars([this](const std::string& key, const Label& label) {
    return label.id == 0 && ids_by_name_.contains(key);
  });
  if (!shared.empty())
    return fmt::format("several nodes have the name {}; give each its own", listed(shared));

  // As with frames, a gap in the site's ids is a choice, and ids past its last suggest another site.
  const auto beyond = regulars([this](const std::string&, const Label& label) {
    return numbers_are_ids_ && label.number + 1 - first_number_ > site_slots_;
  });
  if (!beyond.empty()) {
    return fmt::format(
        "the site has {} nodes, but the data, which counts from {}, also comes from {}; use the site file of "
        "this network, add what is missing under 'nodes', or give each node the data's number as its 'name'",
        site_nodes_, first_number_, listed(beyond));
  }

  // Other names may be the neighbours' radios, unless the site's own are missing.
  const auto strangers = regulars([](const std::string&, const Label& label) { return label.id == 0; });
  const auto known =
      std::ranges::count_if(labels_, [this](const auto& entry) { return is_used(entry.second); });
  if (strangers.empty() || 2 * known > site_nodes_) return "";
  return fmt::format(
      "the data comes from {}, and no node is called so; give each node its 'name' in the site file",
      listed(strangers));
}

void NodeLabels::describe(InputSummary& summary) const {
  const uint64_t least = least_regular_lines();
  bool has_highest = false;
  summary.skipped_values += forgotten_lines_;
  for (const auto& [key, label] : labels_) {
    has_highest = has_highest || label.id == highest_site_id_;
    if (!settled_ || is_used(label)) continue;
    if (label.lines < least) {
      summary.skipped_values += label.lines;
    } else if (label.id > 0) {
      summary.ignored_ids.push_back(label.id);
      summary.by_slot[label.id - 1].reports = label.lines;
    }
  }
  std::ranges::sort(summary.ignored_ids);
  if (summary.links) summary.links->node_names = given_names_;

  const auto strangers = regulars([](const std::string&, const Label& label) { return label.id == 0; });
  if (!strangers.empty())
    summary.remarks.push_back("ignored the lines of unknown nodes: " + listed(strangers));
  const auto numbered = regulars([](const std::string&, const Label& label) { return label.number > 0; });
  if (site_nodes_ > 0 && numbers_are_ids_ && first_number_ == 1 && !has_highest && !numbered.empty()) {
    summary.remarks.push_back(
        fmt::format("neither a node 0 nor a node {} is heard, so nodes are taken to count from 1; if they "
                    "count from 0, give "
                    "each one its number as its 'name' in the site file",
                    highest_site_id_));
  }
}

}  // namespace rftrack
