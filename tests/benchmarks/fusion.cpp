// Times the default filter on simulated homes, in processor time, so that it holds for one core.
//
//   benchmark_fusion [--large]

#include <fmt/core.h>
#include <sys/resource.h>

#include <cstring>

#include "analysis/scoring.h"
#include "analysis/simulation/simulator.h"
#include "base/vector_targets.h"
#include "engine/engine.h"
#include "tests/benchmarks/ratios.h"
#include "tracker/learning/map_fit.h"
#include "tracker/learning/train_auto.h"

// After base/vector_targets.h.
#include <hwy/targets.h>

namespace rftrack {
namespace {

/// The stretch of a walk in which everyone is present.
std::span<const Column> occupied(std::span<const Column> columns, const Scenario& scenario) {
  const auto at = [&](double t_s) {
    return std::partition_point(columns.begin(), columns.end(),
                                [t_s](const Column& column) { return column.t_s < t_s; });
  };
  const Visit& last = scenario.visits.back();
  return {at(last.start_s() + 5), at(std::min(last.end_s(), scenario.visits.front().end_s()))};
}

/// A home with a guided model, and another walk through it.
class Benchmark {
 public:
  /// With `floors` above 0 the home has rooms and doors, and `area_m2` on each floor.
  Benchmark(int nodes, double area_m2, int people, int floors = 0)
      : area_m2_(area_m2 * std::max(floors, 1)),
        home_(make_home(floors > 0 ? random_house(nodes, kMaxChannels, area_m2, floors, 1)
                                   : random_site(nodes, kMaxChannels, area_m2))),
        scenario_(make_scenario(home_, {.people = people, .seconds = 120})) {
    home_.site.tracker.learn = false;
    {
      const Scenario training_walk = make_scenario(home_, {.seed = 2});
      const Walk walk{simulate_columns(home_, training_walk), training_walk.path()};
      model_ = std::make_shared<const StoredModel>(train_auto(home_.site, {&walk, 1}));
    }
    columns_ = simulate_columns(home_, scenario_);
  }

  /// Prints a row, and returns the microseconds for a transmission.
  double track(std::string_view instructions = "best") const {
    const double start_s = cpu_s();
    Engine engine(home_.site, {model_});
    const double ready_s = cpu_s() - start_s;
    const std::span<const Column> timed = occupied(columns_, scenario_);
    Track found;
    size_t steps = 0;
    const auto step = [&](const Column& column) {
      engine.step(column);
      if (++steps % 17 == 0) append_people(found, column.now_s, engine.people());
    };
    std::for_each(columns_.data(), timed.data(), step);
    const double step_us = time_us(timed, step);

    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    const Score score =
        score_track(found, scenario_.truth(), {.until_s = found.empty() ? 0 : found.back().t_s});
    fmt::print("{:>6}{:>6}{:>8}{:>7}{:>8}{:>9}{:>10.3f}{:>18.1f}{:>11.2f}{:>9.2f}{:>17}\n",
               home_.site.node_count(), area_m2_, home_.site.storeys().size(),
               home_.site.has_rooms(0) ? "yes" : "no", scenario_.visits.size(), instructions, ready_s,
               step_us, 100 * step_us / (1000 * home_.site.network.slot_ms), score.rmse_m.value_or(NAN),
               usage.ru_maxrss / 1024);
    return step_us;
  }

  void track_with_each_instruction_set() const {
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
      hwy::SetSupportedTargetsForTest(target | HWY_STATIC_TARGET);
      track(hwy::TargetName(target));
    }
    hwy::SetSupportedTargetsForTest(0);
  }

  const Site& site() const { return home_.site; }

  /// Only copies the maps that a step reads: those of the links that its transmission completes.
  double streaming_us() const {
    const SiteModel maps(home_.site, *model_);
    std::vector<uint8_t> copy(maps.grid().padded_cells());
    const auto read = [&](const void* map) {
      std::memcpy(copy.data(), map, copy.size());
      asm volatile("" : : "r"(copy.data()) : "memory");  // Keeps the compiler from dropping the copy.
    };
    return time_us(occupied(columns_, scenario_), [&](const Column& column) {
      for (int rx = 0; rx < column.tx; ++rx) {
        const int link = link_index(column.tx, rx);
        read(maps.mean_codes(link, column.channel - kFirstChannel));
        read(maps.halo_codes(link));
        read(maps.spread_codes(link));
      }
    });
  }

 private:
  double area_m2_;
  Home home_;
  Scenario scenario_;
  std::shared_ptr<const StoredModel> model_;
  std::vector<Column> columns_;
};

void learn() {
  const Home home = make_home(random_site());
  const auto untrained = std::make_shared<const SiteModel>(home.site);
  Movement movement;
  collect_movement(home.site, untrained, simulate_columns(home, make_scenario(home)), nullptr,
                   is_fit_to_learn_from, movement);
  const double start_s = cpu_s();
  const std::vector<Place> path = smooth_path(*untrained, movement, movement.moments(), {});
  const double smoothed_s = cpu_s();
  fit_maps(*untrained, movement, movement.moments(), path, SiteModel::Training::kSelf, {});
  fmt::print("One round of self-learning on {:.0f} s of movement: {:.2f} s to smooth, {:.2f} s to fit\n",
             movement.duration_s(), smoothed_s - start_s, cpu_s() - smoothed_s);
}

}  // namespace
}  // namespace rftrack

int main(int argc, char** argv) try {
  using rftrack::Benchmark;
  fmt::print("fusion with a guided model, 16 channels. The peak includes training, and all rows before.\n");
  fmt::print("{:>6}{:>6}{:>8}{:>7}{:>8}{:>9}{:>10}{:>18}{:>11}{:>9}{:>17}\n", "nodes", "m²", "floors",
             "rooms", "people", "vectors", "start, s", "transmission, µs", "% of core", "RMSE, m",
             "peak so far, MB");
  Benchmark(10, 40, 1).track();
  const Benchmark usual(20, 80, 1);
  const double usual_us = usual.track();
  usual.track_with_each_instruction_set();
  Benchmark(20, 80, 2).track();
  Benchmark(20, 80, 1, 1).track();
  Benchmark(24, 60, 1, 2).track();
  Benchmark(30, 160, 1).track();
  if (argc > 1 && std::strcmp(argv[1], "--large") == 0) Benchmark(64, 800, 1).track();
  rftrack::print_ratios(usual.site(), "fusion", usual_us, usual.streaming_us());
  rftrack::learn();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
