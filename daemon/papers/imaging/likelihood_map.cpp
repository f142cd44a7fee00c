#include "papers/imaging/likelihood_map.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/parallel.h"
#include "papers/imaging/vector_loops.h"

namespace rftrack::papers {

LikelihoodMap::LikelihoodMap(const Site& site, const LinkModel& model, double cell_m,
                             std::string_view section)
    : nodes_(site.node_count()),
      grid_(site.bounds_m(), cell_m, fmt::format("{}.cell_m", section)),
      classes_(site, model, Likeness::kWhole),
      sum_(whole_blocks(grid_.cells())) {
  const std::vector<Link>& links = classes_.examples();
  const size_t cells = grid_.cells();
  grid_.require_affordable(2.0 * static_cast<double>(links.size()));
  mean_db_ = FloatRows(links.size(), cells);
  var_db2_ = FloatRows(links.size(), cells);
  parallel_for(static_cast<int>(links.size()), [&](int link) {
    model.responses(links[link], grid_.x_m(), grid_.y_m(), {mean_db_[link], cells}, {var_db2_[link], cells});
    std::fill(var_db2_[link] + cells, var_db2_[link] + var_db2_.stride(), 1.0F);
  });
}

void LikelihoodMap::add(const Observation& observation) {
  std::array<loops::Prediction, kMaxNodes> predictions;
  size_t count = 0;
  for (int rx = 0; rx < nodes_; ++rx) {
    if (!observation.has(rx)) continue;
    const int link = classes_.of(observation.link(rx));
    predictions[count++] = {observation.change_db[rx], mean_db_[link], var_db2_[link]};
  }
  loops::add_log_likelihood(std::span(predictions).first(count), 0, sum_);
  has_evidence_ = has_evidence_ || count > 0;
}

void LikelihoodMap::fade(float factor) {
  for (float& value : sum_) value *= factor;
  has_evidence_ = has_evidence_ && factor > 0;
}

int LikelihoodMap::best_cell() const {
  const auto values = log_likelihood();
  return static_cast<int>(std::max_element(values.begin(), values.end()) - values.begin());
}

void LikelihoodMap::draw(std::span<const float> log_values, HeatMap& heat_map) const {
  constexpr float kRange = 30;
  const auto [lowest, highest] = std::minmax_element(log_values.begin(), log_values.end());
  grid_.draw(log_values, std::max(*lowest, *highest - kRange), heat_map);
}

}  // namespace rftrack::papers
