#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "estimate/heat_map.h"
#include "estimate/link_model.h"
#include "papers/filters/motion.h"
#include "papers/imaging/observation.h"
#include "site/site.h"

namespace rftrack::papers {

/// A method of the papers. As there, it takes for granted that someone is present.
class Filter {
 public:
  virtual ~Filter() = default;

  /// Runs once per transmission, in time order, and does not allocate.
  virtual void step(const Observation& observation) = 0;

  /// Forgets all that it has seen. It then finds the person by itself, as a new filter does.
  virtual void reset() = 0;

  /// Takes a known start instead.
  virtual void start(const MotionState& state) { state_ = state; }

  /// The belief after the last update; none until the person has been found.
  const std::optional<MotionState>& state() const { return state_; }

  /// Appends everyone found, carried forward to `now_s`. Ids count from 1 after a reset.
  virtual void locate(double now_s, std::vector<Person>& people) const {
    if (state_) people.push_back(to_person(*state_, 1, now_s));
  }

  virtual void draw(HeatMap& heat_map) const = 0;

 protected:
  std::optional<MotionState> state_;
};

std::vector<std::string> filter_names();

/// The named filter, set up by `site.filter_parameters`. A null model stands for the exponential model
/// with the educated guess of the filter's paper. Throws Error for an unknown name, a model that the filter
/// cannot use, or a site that is too large for its pixels.
std::unique_ptr<Filter> make_filter(std::string_view name, const Site& site,
                                    std::shared_ptr<const LinkModel> model = nullptr);

}  // namespace rftrack::papers
