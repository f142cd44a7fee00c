#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "input/input_summary.h"

namespace rftrack {

/// Works out which node a link line means: by a number from 0 or from 1, or by its name in the site.
/// Without a site, it gives ids to the names.
class NodeLabels {
 public:
  /// What a log calls one node.
  struct Label {
    std::string text;  ///< As it first came.
    int number = -1;   ///< If it is a whole number.
    uint64_t lines = 0;
    int id = 0;  ///< 0 if it has none. It need not be in the site.
  };

  void set_site(const Site& site);

  /// Counts a mention. It allocates only for a new label. The label lives until `forget_strangers`.
  const Label& note(std::string_view text);

  /// Decides how the log calls its nodes, by the labels so far. Until then no label has an id.
  void settle();

  /// Whether it is a node of the site.
  bool is_used(const Label& label) const { return label.id > 0 && (used_ids_ >> (label.id - 1) & 1) != 0; }

  /// A sniffer may hear ever new addresses. When there are too many, call `forget_strangers`.
  bool is_crowded() const;
  void forget_strangers();

  /// Why the log cannot be read with any site, and how it disagrees with this one. Empty if all is well.
  std::string fault() const;
  std::string mismatch() const;

  /// Adds what was left out, and the names.
  void describe(InputSummary& summary) const;

 private:
  void identify(const std::string& key, Label& label);
  /// The labels that are no slips, and meet a condition.
  template <typename Condition>
  std::vector<const Label*> regulars(Condition condition) const;
  uint64_t least_regular_lines() const;

  std::map<std::string, Label, std::less<>> labels_;  ///< By their plainest spelling.
  std::map<std::string, int> ids_by_name_;            ///< The same; 0 for a name that nodes share.
  std::string key_;
  int site_nodes_ = 0;
  int site_slots_ = 0;
  int highest_site_id_ = 0;
  uint64_t used_ids_ = 0;  ///< A bit for each.
  bool settled_ = false;
  bool numbers_are_ids_ = true;
  int first_number_ = 1;
  uint64_t lines_to_admit_ = 1;  ///< Without a site, so that one damaged line does not make a node.
  std::vector<std::string> given_names_;
  uint64_t forgotten_lines_ = 0;
};

}  // namespace rftrack
