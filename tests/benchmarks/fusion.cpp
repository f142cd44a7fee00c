// Times the default filter on simulated homes, in processor time, so that it holds for one core.
//
//   benchmark_fusion [--large]

#include <fmt/core.h>
#include <sys/resource.h>

#include <cstring>

#include "analysis/scoring.h"
#include "analysis/simulator.h"
#include "learning/auto/map_fit.h"
#include "learning/auto/train_auto.h"
#include "pipeline/pipeline.h"
#include "tests/benchmarks/timing.h"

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

void track(int nodes, double area_m2, int people) {
  Home home = make_home(random_site(nodes, kMaxChannels, area_m2));
  home.site.tracker.learn = false;
  const auto model = [&] {
    const Scenario lesson = make_scenario(home, {.seed = 2});
    const Walk walk{simulate_columns(home, lesson), lesson.path()};
    return std::make_shared<const StoredModel>(train_auto(home.site, {&walk, 1}));
  }();
  const Scenario scenario = make_scenario(home, {.people = people, .seconds = 120});
  const std::vector<Column> columns = simulate_columns(home, scenario);

  const double start_s = cpu_s();
  Pipeline pipeline(home.site, {model});
  const double ready_s = cpu_s() - start_s;
  const std::span<const Column> timed = occupied(columns, scenario);
  Track found;
  size_t steps = 0;
  const auto step = [&](const Column& column) {
    pipeline.step(column);
    if (++steps % 17 == 0) append_people(found, column.now_s, pipeline.people());
  };
  std::for_each(columns.data(), timed.data(), step);
  const double step_us = time_us(timed, step);

  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  const Score score = score_track(found, scenario.truth(), {.until_s = found.empty() ? 0 : found.back().t_s});
  fmt::print("{:>6}{:>6}{:>8}{:>10.3f}{:>18.1f}{:>11.2f}{:>9.2f}{:>17}\n", nodes, area_m2, people, ready_s,
             step_us, 100 * step_us / (1000 * home.site.network.slot_ms), score.rmse_m.value_or(NAN),
             usage.ru_maxrss / 1024);
}

void learn() {
  const Home home = make_home(random_site());
  const auto untrained = std::make_shared<const SiteModel>(home.site);
  Movement movement;
  collect_movement(home.site, untrained, simulate_columns(home, make_scenario(home)), nullptr, teaches,
                   movement);
  const double start_s = cpu_s();
  const std::vector<Point> path_m = smooth_path(*untrained, movement, movement.moments(), {});
  const double smoothed_s = cpu_s();
  fit_maps(*untrained, movement, movement.moments(), path_m, SiteModel::Training::kSelf, {});
  fmt::print("One round of self-learning on {:.0f} s of movement: {:.2f} s to smooth, {:.2f} s to fit\n",
             movement.duration_s(), smoothed_s - start_s, cpu_s() - smoothed_s);
}

}  // namespace
}  // namespace rftrack

int main(int argc, char** argv) try {
  using rftrack::track;
  fmt::print("fusion with a guided model, 16 channels. The peak includes training, and all rows before.\n");
  fmt::print("{:>6}{:>6}{:>8}{:>10}{:>18}{:>11}{:>9}{:>17}\n", "nodes", "m²", "people", "start, s",
             "transmission, µs", "% of core", "RMSE, m", "peak so far, MB");
  track(10, 40, 1);
  track(20, 80, 1);
  track(20, 80, 2);
  track(30, 160, 1);
  if (argc > 1 && std::strcmp(argv[1], "--large") == 0) track(64, 800, 1);
  rftrack::learn();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
