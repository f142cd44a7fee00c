#pragma once

#include <optional>
#include <span>

#include "estimate/knowledge.h"
#include "papers/imaging/observation.h"
#include "papers/models/link_table.h"
#include "site/person.h"

namespace rftrack::papers {

/// Finds the empty-site levels while tracking, as the EM paper's first pass does: a level follows the RSS
/// whenever nobody is near its link.
class OnlineBaseline {
 public:
  /// `known` is used at once. If it is old, it soon gives way to what is measured.
  OnlineBaseline(const Site& site, const Knowledge& known);

  const Baseline& levels() const { return levels_; }

  /// Links whose level is not yet known count as not heard.
  Observation subtract(const Column& column) const;

  /// While the site is `occupied`, levels follow slowly, and not at all on links near `people`.
  /// They then keep to the `CycleClock`, or a slow network would absorb a person within a few samples.
  void follow(const Column& column, bool occupied, std::span<const Person> people, double clock_rate);

  /// True until most links that are heard have a level.
  bool calibrating() const { return calibrating_; }

  /// Forgets every level.
  void reset();

 private:
  std::vector<Node> nodes_;
  FilterParameters::OnlineBaseline parameters_;
  Baseline levels_;
  LinkTable<double> heard_at_s_;
  double known_share_ = 0;  ///< Of recent measurements.
  bool calibrating_;
};

}  // namespace rftrack::papers
