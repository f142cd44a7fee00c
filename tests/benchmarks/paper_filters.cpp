// Times the papers' filters on simulated data.
//
//   benchmark_paper_filters [--large]

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "base/error.h"
#include "papers/experiments/open_room.h"
#include "papers/filters/filter.h"
#include "papers/imaging/projection.h"
#include "papers/imaging/vector_loops.h"
#include "papers/paper_tracker.h"
#include "tests/benchmarks/ratios.h"

namespace rftrack::papers {
namespace {

/// Nodes spaced evenly round a room of 5 by 4 parts.
Site ring_of_nodes(int nodes, double area_m2) {
  const double part_m = std::sqrt(area_m2 / 20);
  Site site = open_room(kMaxChannels);
  site.nodes.clear();
  for (int node = 0; node < nodes; ++node) {
    const double along = 18.0 * (node + 0.5) / nodes;
    const Point at{std::clamp(along, 0.0, 5.0) - std::clamp(along - 9, 0.0, 5.0),
                   std::clamp(along - 5, 0.0, 4.0) - std::clamp(along - 14, 0.0, 4.0)};
    site.nodes.push_back({node + 1, part_m * at});
  }
  return site;
}

class Benchmark {
 public:
  Benchmark(int nodes, double area_m2) : site_(ring_of_nodes(nodes, area_m2)), model_(site_) {
    fmt::print("\n{} nodes, 16 channels, {} m²\n{:<34}{:>12}{:>20}\n", nodes, area_m2, "", "start, s",
               "transmission, µs");
    Random random(1);
    const std::vector<TimedPoint> path = walk_between_marks(site_, 24, random);
    start_ = at_rest(0, path.front().position_m, 0.1);
    observations_ = observe(site_, ExponentialModel(site_, {-5, 0.04F, 1}), path, random);
  }

  /// The whole tracker, with its baseline and presence test, while someone is there.
  double tracker(const std::string& name) {
    constexpr float kLevelDbm = -60;
    site_.tracker.filter = name;
    const auto baseline = std::make_shared<Baseline>(site_);
    for_each_link(site_.node_count(), [&](Link link) { baseline->level(link) = {kLevelDbm, 100}; });
    const std::vector<Column> columns = to_columns(site_, observations_, [](Link) { return kLevelDbm; });
    try {
      const double start_s = cpu_s();
      PaperTracker tracker(site_, nullptr, {.baseline = baseline, .baseline_is_current = true});
      const double ready_s = cpu_s() - start_s;
      const auto step = [&](const Column& column) { tracker.step(column); };
      const std::span<const Column> all(columns);
      std::for_each(all.begin(), all.begin() + kArrivalSteps, step);
      std::vector<Person> people;
      tracker.locate(all[kArrivalSteps].t_s, people);
      if (people.empty()) throw Error("it has not found the person, so there is nothing to time");
      return report(name, ready_s, time_us(all.subspan(kArrivalSteps), step));
    } catch (const Error& error) {
      fmt::print("{}: {}\n", name, error.what());
      return 0;
    }
  }

  double bare_filter() {
    const double start_s = cpu_s();
    const auto filter = make_filter("fusion-paper", site_);
    const double ready_s = cpu_s() - start_s;
    filter->start(start_);
    return report("fusion-paper, the filter alone", ready_s,
                  time_us<Observation>(observations_, [&](const Observation& next) { filter->step(next); }));
  }

  /// Reads the rows of the projection that a step reads, at full vector width, and only sums them.
  double streaming_us() {
    const Projection projection(site_, model_, site_.filter_parameters.fusion_paper.image,
                                LinkWeighting::kByLength, "fusion-paper");
    FloatRow sum(projection.image_floats());
    std::vector<loops::WeightedRow> rows;
    const auto stream = [&](const Observation& next) {
      rows.clear();
      for (int rx = 0; rx < site_.node_count(); ++rx) {
        if (next.has(rx)) rows.push_back(projection.image_of(next.link(rx)));
      }
      loops::add_rows(rows, sum);
    };
    return time_us<Observation>(observations_, stream);
  }

  const Site& site() const { return site_; }

 private:
  static constexpr int kArrivalSteps = 1200;

  static double report(std::string_view name, double ready_s, double step_us) {
    fmt::print("{:<34}{:>12.3f}{:>20.2f}\n", name, ready_s, step_us);
    return step_us;
  }

  Site site_;
  ExponentialModel model_;
  MotionState start_;
  std::vector<Observation> observations_;
};

void usual_size() {
  Benchmark benchmark(20, 80);
  double particle_us = 0;
  for (const std::string& name : papers::filter_names()) {
    const double step_us = benchmark.tracker(name);
    if (name == "particle") particle_us = step_us;
  }
  const double filter_us = benchmark.bare_filter();
  print_ratios(benchmark.site(), "fusion-paper", filter_us, benchmark.streaming_us());
  fmt::print("particle, with 10,000 particles, takes {:.1f}% of real time\n",
             100 * particle_us / (1000 * benchmark.site().network.slot_ms));
}

void large_size() {
  Benchmark benchmark(64, 800);
  for (const std::string& name : papers::filter_names()) benchmark.tracker(name);
}

}  // namespace
}  // namespace rftrack::papers

int main(int argc, char** argv) try {
  rftrack::papers::usual_size();
  if (argc > 1 && std::strcmp(argv[1], "--large") == 0) rftrack::papers::large_size();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
