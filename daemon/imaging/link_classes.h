#pragma once

#include <vector>

#include "model/link_model.h"
#include "model/link_table.h"

namespace rftrack {

/// Groups the directions and channels of each link that a model treats alike, so that they can share
/// their tables. An untrained model has one class per link instead of up to 32.
class LinkClasses {
 public:
  LinkClasses(const Site& site, const LinkModel& model);

  /// The channels that the site lists, or else all. Any other counts as the first of them.
  const std::vector<int>& channels() const { return channels_; }

  int of(Link link) const { return classes_[link]; }

  /// One link of each class.
  const std::vector<Link>& examples() const { return examples_; }

 private:
  std::vector<int> channels_;
  LinkTable<int> classes_;
  std::vector<Link> examples_;
};

}  // namespace rftrack
