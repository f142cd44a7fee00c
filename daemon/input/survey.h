#pragma once

#include <optional>
#include <vector>

#include "input/column.h"
#include "input/input_summary.h"

namespace rftrack {

struct NodeReport {
  int id = 0;
  bool dead = false;         ///< Nobody ever heard it, and it never reported hearing anyone.
  double heard_share = 0;    ///< Of its transmissions, by the other live nodes.
  double hearing_share = 0;  ///< Of their transmissions, by this node.
  std::optional<double> mean_rss_dbm;

  struct Outage {
    double from_s = 0;
    double to_s = 0;
  };
  /// The longest time for which the others ran on without hearing it, if that made it dead for a while.
  std::optional<Outage> outage;
};

struct SurveyReport {
  std::vector<NodeReport> nodes;  ///< The site's; without a site, every id up to the highest that was heard.
  uint64_t measurements = 0;
  double frame_loss = 0;  ///< Share of the live nodes' reports that never arrived.
  double loss = 0;        ///< Share of the measurements between live nodes that is missing, for any reason.
};

/// How well the nodes heard each other over a whole capture. Health does the same for the last seconds.
class Survey {
 public:
  explicit Survey(const Site& site);

  void add(const Column& column);

  /// The id of a node in a column.
  int id_of(int node) const { return ids_[node]; }

  SurveyReport report(const InputSummary& summary) const;

 private:
  struct Totals {
    uint64_t heard = 0;
    uint64_t hearing = 0;
    int64_t rss_sum_dbm = 0;
    double last_heard_s = 0;
    int silent_turns = 0;
    std::optional<NodeReport::Outage> outage;
  };

  bool has_site_;
  std::vector<int> ids_;
  std::vector<Totals> totals_;
};

}  // namespace rftrack
