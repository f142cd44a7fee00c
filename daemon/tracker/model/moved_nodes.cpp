#include "tracker/model/moved_nodes.h"

#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.moved;

}  // namespace

bool MovedNodes::update(const SiteModel& model, const Baseline& baseline, float dt_s) {
  since_check_s_ += dt_s;
  if (since_check_s_ < tuned.check_s || model.training() == SiteModel::Training::kNone) return false;
  since_check_s_ = 0;
  const Set before = moved_;
  for (int node = 0; node < static_cast<int>(doubts_.size()); ++node) {
    doubts_[node] = differs(node, model, baseline) == moved_[node] ? 0 : doubts_[node] + 1;
    if (doubts_[node] < tuned.checks) continue;
    moved_.flip(node);
    doubts_[node] = 0;
  }
  return moved_ != before;
}

bool MovedNodes::differs(int node, const SiteModel& model, const Baseline& baseline) const {
  int votes = 0;
  for (int other = 0; other < static_cast<int>(doubts_.size()); ++other) {
    if (other == node) continue;
    float squares_db2 = 0;
    float channels = 0;
    for (int channel = 0; channel < kMaxChannels; ++channel) {
      const std::optional<float> then_dbm = model.level_dbm(link_index(node, other), channel);
      const std::optional<float> now_dbm = two_way_level_dbm(baseline, node, other, channel);
      if (!then_dbm || !now_dbm) continue;
      squares_db2 += (*now_dbm - *then_dbm) * (*now_dbm - *then_dbm);
      ++channels;
    }
    if (channels > 0)
      votes += squares_db2 > channels * tuned.level_change_db * tuned.level_change_db ? 1 : -1;
  }
  return votes > 0;
}

}  // namespace rftrack
