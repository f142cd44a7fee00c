// Times training on a simulated walk of 180 s, at 20 nodes, 16 channels and 80 m².
// Usage: benchmark_training [em | KIND]...    With no arguments, one EM iteration and then every kind.
#include <fmt/core.h>
#include <sys/resource.h>

#include <chrono>

#include "analysis/simulation/simulator.h"
#include "engine/train.h"
#include "engine/unpack_model.h"
#include "estimate/model_file.h"
#include "papers/training/exponential_em.h"
#include "tests/benchmarks/timing.h"

namespace rftrack {
namespace {

constexpr double kWalkS = 180;

struct Stopwatch {
  double cpu_start_s = rftrack::cpu_s();
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();

  double cpu_s() const { return rftrack::cpu_s() - cpu_start_s; }
  double wall_s() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }
};

Walk simulate_walk(const Home& home) {
  const Scenario scenario = make_scenario(home, {.seconds = 2 * kWalkS});
  Walk walk{simulate_columns(home, scenario), scenario.path()};
  const double start_s = walk.truth.front().t_s;
  std::erase_if(walk.columns,
                [&](const Column& column) { return column.t_s < start_s || column.t_s > start_s + kWalkS; });
  return walk;
}

void time_em(const Site& site, const Walk& walk) {
  papers::ExponentialEm em(site, {papers::occupied_throughout(site, walk.columns)});
  em.iterate();  // The first is cheaper, since its links are all alike.
  const Stopwatch watch;
  em.iterate();
  fmt::print("{:28} {:7.2f} {:7.2f}\n", "one EM iteration", watch.cpu_s(), watch.wall_s());
}

/// A model that has been trained from the truth and saved, except that EM gets no truth.
std::string time_training(const Site& site, Walk walk, const std::string& kind) {
  if (kind == "exponential-em") walk.truth.clear();
  const Stopwatch watch;
  std::string bytes = encode_model(train(site, kind, {&walk, 1}));
  fmt::print("{:28} {:7.2f} {:7.2f} {:8.2f}", kind, watch.cpu_s(), watch.wall_s(),
             static_cast<double>(bytes.size()) / 1e6);
  return bytes;
}

void time_use(const Site& site, const Walk& walk, const std::string& bytes) {
  const Stopwatch loading;
  const auto model = make_link_model(site, decode_model(bytes));
  const double load_s = loading.cpu_s();

  std::vector<float> x_m;
  std::vector<float> y_m;
  for (const TimedPoint& label : walk.truth) {
    x_m.push_back(label.position_m.x);
    y_m.push_back(label.position_m.y);
  }
  std::vector<float> mean_db(x_m.size());
  std::vector<float> var_db2(x_m.size());
  double places = 0;
  const Stopwatch evaluating;
  for_each_link(site.node_count(), [&](Link link) {
    model->responses(link, x_m, y_m, mean_db, var_db2);
    places += static_cast<double>(x_m.size());
  });
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  fmt::print(" {:7.3f} {:9.1f} {:15}\n", load_s, 1e9 * evaluating.cpu_s() / places, usage.ru_maxrss / 1000);
}

}  // namespace
}  // namespace rftrack

int main(int argc, char** argv) try {
  using namespace rftrack;
  std::vector<std::string> names(argv + 1, argv + argc);
  if (names.empty()) {
    names = model_kinds();
    names.insert(names.begin(), "em");
  }
  const Home home = make_home(random_site());
  const Walk walk = simulate_walk(home);
  fmt::print("{:28} {:>7} {:>7} {:>8} {:>7} {:>9} {:>15}\n", "", "CPU s", "wall s", "file MB", "load s",
             "ns/place", "peak MB so far");
  for (const std::string& name : names) {
    if (name == "em") {
      time_em(home.site, walk);
    } else {
      time_use(home.site, walk, time_training(home.site, walk, name));
    }
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
