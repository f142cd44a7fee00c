#pragma once

#include <optional>
#include <vector>

#include "input/column.h"

namespace rftrack {

/// How well the nodes have heard each other in the last few seconds. Nodes are indices into `Site::nodes`.
class Health {
 public:
  struct Reception {
    double heard_share = 0;
    std::optional<double> mean_rss_dbm;
  };

  /// A node that nobody has heard for this long, and for this many of its turns, is dead.
  static constexpr double kSilenceS = 5;
  static constexpr int kSilentTurns = 3;

  explicit Health(int node_count);

  /// Allocates nothing.
  void add(const Column& column);

  /// Whether any other node has heard it lately. One that has never been heard may only listen, and is alive
  /// while it hears others.
  bool alive(int node) const;

  /// Of its transmissions, by the others that are alive.
  Reception node(int node) const;

  Reception direction(int tx, int rx) const;

  /// In both directions.
  Reception link(int a, int b) const;

  /// The share of measurements between all nodes, dead ones too, that is missing. 0 before any column.
  double loss() const;

 private:
  /// Sums that fade with each turn of the sender.
  struct Heard {
    float count = 0;
    float rss_sum_dbm = 0;
  };

  struct Sender {
    float turns = 0;
    double last_turn_s = 0;
    std::optional<double> last_heard_s;
    int silent_turns = 0;
    std::optional<double> last_hearing_s;
    int deaf_turns = 0;
  };

  const Heard& heard(int tx, int rx) const { return heard_[tx * senders_.size() + rx]; }

  std::vector<Sender> senders_;
  std::vector<Heard> heard_;
  double now_s_ = 0;
};

}  // namespace rftrack
