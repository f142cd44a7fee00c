#pragma once

#include <vector>

#include "estimate/baseline.h"
#include "estimate/explanation.h"
#include "estimate/heat_map.h"
#include "input/column.h"
#include "site/person.h"

namespace rftrack {

/// Turns raw RSS into people: baseline, presence and a filter. It does no I/O and reads no clock.
class Tracker {
 public:
  virtual ~Tracker() = default;

  /// Runs once per transmission.
  virtual void step(const Column& column) = 0;

  /// Replaces `people` with everyone present, predicted forward to `now_s`.
  virtual void locate(double now_s, std::vector<Person>& people) const = 0;

  /// Why the person with this id was lately first reported, or last.
  virtual std::optional<Explanation> explain(int /*id*/) const { return std::nullopt; }

  /// True until there is enough of a baseline to tell an empty site from an occupied one.
  virtual bool calibrating() const = 0;

  /// False until an empty list of people means an empty site: while calibrating, and while it searches for
  /// anyone who was there before a start or came during a long gap in the input.
  virtual bool has_looked() const = 0;

  /// The user says that the site is empty now: end all tracks and take a fresh baseline.
  virtual void calibrate() = 0;

  virtual const Baseline& baseline() const = 0;

  virtual void draw(HeatMap& heat_map) const = 0;
};

}  // namespace rftrack
