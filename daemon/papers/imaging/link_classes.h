#pragma once

#include <vector>

#include "estimate/link_model.h"
#include "papers/models/link_table.h"

namespace rftrack {

/// A link whose mean never moves by this much has no shape.
constexpr float kNegligibleChangeDb = 1e-6F;

/// What two links must have in common.
enum class Likeness {
  kWhole,  ///< Mean and variance.
  kShape,  ///< The mean, but for a factor.
};

/// Groups the directions and channels of each link that a model treats alike, so that they can share
/// their tables. An untrained model has one class per link instead of up to 32.
class LinkClasses {
 public:
  LinkClasses(const Site& site, const LinkModel& model, Likeness likeness);

  /// A channel that the site does not list counts as the first that it does.
  int stand_in(int channel) const;

  int of(Link link) const { return members_[link].link_class; }

  /// -1 if the link's mean is upside down beside that of its class's example, and otherwise 1.
  float sign(Link link) const { return members_[link].sign; }

  /// One link of each class.
  const std::vector<Link>& examples() const { return examples_; }

 private:
  struct Member {
    int link_class = 0;
    float sign = 1;
  };

  std::vector<int> channels_;
  LinkTable<Member> members_;
  std::vector<Link> examples_;
};

}  // namespace rftrack
