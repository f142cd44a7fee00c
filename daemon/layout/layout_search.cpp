#include "layout/layout_search.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "layout/move_screen.h"
#include "layout/shuffle_search.h"

namespace rftrack {
namespace {

constexpr size_t kShortList = 6;  ///< How many of the steps that look best are fitted in full.
constexpr double kRoughM = 1.5;   ///< A node this near its stated place is where it should be.
constexpr double kFarM = 2.5;     ///< One this far from it has strayed.
constexpr int kMostStrays = 8;

// A cost is minus the log of a prior. All single swaps together are as likely as the stated layout.
constexpr double kStrayCost = 1.5;      ///< Of there being one more stray node.
constexpr double kFurtherNodeCost = 2;  ///< Of each node after two that is in another's place.
constexpr double kMuddleCost = 7;       ///< The most that those add up to, since a muddle has one cause.
/// Rough coordinates and unknown walls mimic a swap of neighbours. So a node's taking another's place costs
/// up to this much more, falling to nothing at `kNeighbourM`.
constexpr double kNeighbourCost = 3;
constexpr double kNeighbourM = 3.5;
/// Of each node that a great shuffle leaves alone. Among mirror images, it picks the nearest to the site's.
constexpr double kStayingCredit = 0.5;

/// The evidence that it takes to name each node of a shuffle, so that neighbours are not drawn into it.
constexpr double kEvidenceToInclude = 1.5;

/// The nodes that are in each other's places.
struct Shuffle {
  int count = 0;
  double neighbour_cost = 0;

  friend Shuffle operator+(Shuffle a, Shuffle b) {
    return {a.count + b.count, a.neighbour_cost + b.neighbour_cost};
  }
  friend Shuffle operator-(Shuffle a, Shuffle b) {
    return {a.count - b.count, a.neighbour_cost - b.neighbour_cost};
  }
};

double apart_m(Place a, Place b) {
  return a.floor == b.floor ? distance(a.position_m, b.position_m) : INFINITY;
}

/// Log of the mean of likelihoods that are given as logs.
double log_mean(const std::vector<double>& logs) {
  const double most = std::ranges::max(logs);
  double sum = 0;
  for (const double value : logs) sum += std::exp(value - most);
  return most + std::log(sum / static_cast<double>(logs.size()));
}

class Search {
 public:
  /// `inflation` multiplies the cost of a few mistakes.
  Search(const LevelModel& model, double inflation)
      : model_(&model), nodes_(model.node_count()), inflation_(inflation) {
    for (int count = 1; count <= nodes_; ++count)
      log_factorials_.push_back(log_factorials_.back() + std::log(count));
  }

  Arrangement shuffled(std::vector<int> place_of) const {
    return scored(std::move(place_of), std::vector<double>(nodes_));
  }

  Arrangement stated() const {
    std::vector<int> place_of(nodes_);
    std::iota(place_of.begin(), place_of.end(), 0);
    return shuffled(std::move(place_of));
  }

  Arrangement scored(std::vector<int> place_of, std::vector<double> stray_cost) const {
    Arrangement arrangement{std::move(place_of), std::move(stray_cost)};
    arrangement.fit = model_->fit(arrangement.place_of);
    arrangement.score =
        arrangement.fit.evidence - cost(shuffle_of(arrangement)) -
        inflation_ * std::reduce(arrangement.stray_cost.begin(), arrangement.stray_cost.end());
    return arrangement;
  }

  /// Swaps nodes while that helps.
  void swap_nodes(Arrangement& now) const {
    int steps = 0;
    while (steps++ < 2 * nodes_ && take_best(now, swaps(now))) {
    }
  }

  /// Lets one node stray, or brings one back, if that helps.
  bool move_node(Arrangement& now) const { return take_best(now, moves(now)); }

  void improve(Arrangement& now) const {
    swap_nodes(now);
    for (int step = 0; step < kMostStrays && move_node(now); ++step) swap_nodes(now);
  }

  /// Puts nodes of a shuffle back where the site has them, if that fits about as well. The score stays, since
  /// it says whether there is a mistake at all.
  void spare_the_doubtful(Arrangement& now) const {
    for (bool spared = true; spared;) {
      spared = false;
      for (int node = 0; node < nodes_; ++node) {
        if (now.place_of[node] == node || has_strayed(now, node)) continue;
        Arrangement tried = now;
        std::swap(tried.place_of[node], *std::ranges::find(tried.place_of, node));
        tried.fit = model_->fit(tried.place_of);
        const int left = shuffle_of(tried).count;
        const double allowed = inflation_ * kEvidenceToInclude * (shuffle_of(now).count - left);
        if (left == 0 || now.fit.evidence - tried.fit.evidence > allowed) continue;
        now = std::move(tried);
        spared = true;
      }
    }
  }

 private:
  struct Step {
    double promise;  ///< The rise in score that the screen expects.
    int node;
    int place;
    int partner = -1;
    double stray_cost = 0;
  };

  bool has_strayed(const Arrangement& now, int node) const { return now.place_of[node] >= nodes_; }

  Shuffle shuffle_of(int node, int place) const {
    if (place == node || place >= nodes_) return {};
    const double off_m = apart_m(model_->places().place(node), model_->places().place(place));
    return {1, kNeighbourCost * std::max(0.0, 1 - off_m / kNeighbourM)};
  }

  Shuffle shuffle_of(const Arrangement& now) const {
    Shuffle shuffle;
    for (int node = 0; node < nodes_; ++node) shuffle = shuffle + shuffle_of(node, now.place_of[node]);
    return shuffle;
  }

  /// Its prior is shared among the n! / (n - count)! / e or so shuffles of that many nodes. None is less
  /// likely than if the dongles had been plugged in at random.
  double cost(Shuffle shuffle) const {
    if (shuffle.count == 0) return 0;
    const double log_ways = log_factorials_[nodes_] - log_factorials_[nodes_ - shuffle.count] -
                            (shuffle.count == 2 ? std::log(2) : 1);
    const double slips = kFurtherNodeCost * (shuffle.count - 2) + shuffle.neighbour_cost;
    const double at_random = log_factorials_[nodes_] - kStayingCredit * (nodes_ - shuffle.count);
    return std::min(inflation_ * (log_ways + std::min(slips, kMuddleCost)), at_random);
  }

  std::vector<Step> swaps(const Arrangement& now) const {
    const MoveScreen screen(*model_, now.fit, now.place_of, nodes_, 1);
    const Shuffle shuffle = shuffle_of(now);
    std::vector<double> present(nodes_);
    std::vector<Step> steps;
    for (int a = 0; a < nodes_; ++a) {
      if (has_strayed(now, a)) continue;
      const int at_a = now.place_of[a];
      present[a] = screen.log_likelihood(a, at_a);
      for (int b = 0; b < a; ++b) {
        if (has_strayed(now, b)) continue;
        const int at_b = now.place_of[b];
        const Shuffle then =
            shuffle + shuffle_of(a, at_b) + shuffle_of(b, at_a) - shuffle_of(a, at_a) - shuffle_of(b, at_b);
        const double rise =
            screen.log_likelihood(a, at_b, b) + screen.log_likelihood(b, at_a, a) - present[a] - present[b];
        steps.push_back({rise + cost(shuffle) - cost(then), a, at_b, b});
      }
    }
    return steps;
  }

  std::vector<Step> moves(const Arrangement& now) const {
    const MoveScreen screen(*model_, now.fit, now.place_of, model_->places().count(), inflation_);
    std::vector<Step> steps;
    for (int node = 0; node < nodes_; ++node) {
      if (now.place_of[node] != node && !has_strayed(now, node)) continue;
      const double present = screen.log_likelihood(node, now.place_of[node]) - now.stray_cost[node];
      if (has_strayed(now, node)) steps.push_back({screen.log_likelihood(node, node) - present, node, node});
      if (std::optional<Step> step = stray(screen, node); step && step->place != now.place_of[node]) {
        step->promise -= present;
        steps.push_back(*step);
      }
    }
    return steps;
  }

  /// To the far place that fits best. Its cost makes it a test of anywhere far against anywhere near.
  std::optional<Step> stray(const MoveScreen& screen, int node) const {
    const NodePlaces& places = model_->places();
    const Place stated = places.place(node);
    std::vector<double> near{screen.log_likelihood(node, node)};
    std::vector<double> far;
    Step best{-INFINITY, node, node};
    for (int index = nodes_; index < places.count(); ++index) {
      const double off_m = apart_m(places.place(index), stated);
      if (off_m <= kRoughM) near.push_back(screen.log_likelihood(node, index));
      if (off_m < kFarM) continue;
      far.push_back(screen.log_likelihood(node, index));
      if (far.back() > best.promise) best = {far.back(), node, index};
    }
    if (far.empty()) return std::nullopt;
    best.stray_cost = kStrayCost + std::log(nodes_) + best.promise - log_mean(far) +
                      std::max(0.0, log_mean(near) - near.front());
    best.promise -= best.stray_cost;
    return best;
  }

  bool take_best(Arrangement& now, std::vector<Step> steps) const {
    const auto listed = static_cast<std::ptrdiff_t>(std::min(kShortList, steps.size()));
    std::ranges::partial_sort(steps, steps.begin() + listed, std::greater(), &Step::promise);
    Arrangement best = now;
    for (const Step& step : std::span(steps).first(listed)) {
      std::vector<int> place_of = now.place_of;
      std::vector<double> stray_cost = now.stray_cost;
      if (step.partner >= 0) place_of[step.partner] = place_of[step.node];
      place_of[step.node] = step.place;
      stray_cost[step.node] = step.stray_cost;
      Arrangement tried = scored(std::move(place_of), std::move(stray_cost));
      if (tried.score > best.score) best = std::move(tried);
    }
    const bool helps = best.score > now.score;
    now = std::move(best);
    return helps;
  }

  const LevelModel* model_;
  int nodes_;
  double inflation_;
  std::vector<double> log_factorials_{0};
};

}  // namespace

SearchResult search_arrangements(const LevelModel& model) {
  // The first search only finds residuals that are free of plain mistakes.
  const Search trusting(model, 1);
  Arrangement first = trusting.stated();
  trusting.swap_nodes(first);
  for (std::vector<int>& shuffle : likely_shuffles(model)) {
    Arrangement shuffled = trusting.shuffled(std::move(shuffle));
    trusting.swap_nodes(shuffled);
    if (shuffled.score > first.score) first = std::move(shuffled);
  }
  const std::vector<int> likeliest_shuffle = first.place_of;
  trusting.improve(first);
  const double inflation =
      std::max(1.0, MoveScreen(model, first.fit, first.place_of, model.places().count(), 1).inflation());

  const Search search(model, inflation);
  SearchResult result{search.stated(), search.stated(), inflation};
  std::vector<Arrangement> starts{result.stated, result.stated};
  search.move_node(starts.back());  // A swap can mimic a stray node well enough to hide it.
  if (starts.back().place_of == result.stated.place_of) starts.pop_back();
  if (likeliest_shuffle != result.stated.place_of) starts.push_back(search.shuffled(likeliest_shuffle));
  for (Arrangement& start : starts) {
    search.improve(start);
    if (start.score > result.best.score) result.best = std::move(start);
  }
  search.spare_the_doubtful(result.best);
  return result;
}

}  // namespace rftrack
