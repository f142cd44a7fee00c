#include "analysis/model_score.h"

#include <algorithm>

#include "papers/training/link_samples.h"

namespace rftrack {

void ModelScorer::Spread::add(double value) {
  sum += value;
  squares += value * value;
}

double ModelScorer::Spread::variance(double count) const {
  return std::max((squares - sum * sum / count) / count, papers::kMinNoiseVarDb2);
}

ModelScorer::ModelScorer(const Site& site, std::shared_ptr<const LinkModel> model, const Track& truth,
                         const ScoreOptions& options)
    : nodes_(site.node_count()),
      model_(std::move(model)),
      since_s_(options.since_s),
      until_s_(options.until_s),
      stays_(split_into_stays(truth)),
      links_(nodes_) {}

void ModelScorer::add(const Column& column) {
  if (column.t_s < since_s_ || column.t_s > until_s_) return;
  const std::optional<Point> person_m = lone_person_m(column.t_s);
  if (!person_m) return;
  for (int rx = 0; rx < nodes_; ++rx) {
    if (rx == column.tx || column.rss_dbm[rx] == kNotHeard) continue;
    const Link link{column.tx, rx, column.channel};
    LinkSums& sums = links_[link];
    sums.count += 1;
    sums.rss_dbm.add(column.rss_dbm[rx]);
    sums.residual_dbm.add(column.rss_dbm[rx] - model_->response(link, *person_m).mean_db);
  }
}

std::optional<double> ModelScorer::smse() const {
  double total = 0;
  double count = 0;
  for_each_link(nodes_, [&](Link link) {
    const LinkSums& sums = links_[link];
    if (sums.count < papers::kMinLinkSamples) return;
    total += sums.count * sums.residual_dbm.variance(sums.count) / sums.rss_dbm.variance(sums.count);
    count += sums.count;
  });
  return count > 0 ? std::optional(total / count) : std::nullopt;
}

std::optional<Point> ModelScorer::lone_person_m(double t_s) {
  for (; next_stay_ < stays_.size() && stays_[next_stay_].front().t_s <= t_s; ++next_stay_)
    present_.push_back(next_stay_);
  std::erase_if(present_, [&](size_t stay) { return stays_[stay].back().t_s < t_s; });
  if (present_.size() != 1) return std::nullopt;
  return position_on(stays_[present_.front()], t_s);
}

}  // namespace rftrack
