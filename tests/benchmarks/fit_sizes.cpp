// Fits what a look shows of a walker, a still person and a dog: the medians and deviations of
// `Tuning::Sizes`. It measures at the true place in simulated homes, and in any real walks that are named.
//
//   benchmark_fit_sizes [SITE CAPTURE TRUTH]...

#include <fmt/core.h>

#include <algorithm>

#include "analysis/simulation/simulator.h"
#include "analysis/track_file.h"
#include "input/capture.h"
#include "site/path.h"
#include "site/site_file.h"
#include "tracker/links/link_monitor.h"
#include "tracker/people/mode_likelihood.h"
#include "tracker/tuning.h"

namespace rftrack {
namespace {

/// The site must be empty for this long at the start.
constexpr double kEmptyS = 10;

struct Looks {
  std::vector<Evidence> walking;
  std::vector<Evidence> still;
};

/// Adds the looks at a body's true place, by how far it went in the last second.
void measure(const Site& site, std::span<const Column> columns, std::span<const TimedPoint> path,
             Looks& looks) {
  const SiteModel model(site);
  Baseline empty(site);
  for (const Column& column : columns) {
    if (column.t_s < kEmptyS) empty.add_empty(column);
  }
  LinkMonitor monitor(site, empty, true);
  LookMeter meter;
  double next_s = 0;
  for (const Column& column : columns) {
    const std::span<const LinkSample> samples = monitor.sample(column);
    const std::optional<Point> at_m = known_position(path, column.t_s);
    const std::optional<Point> before_m = known_position(path, column.t_s - 1);
    if (!at_m || !before_m) continue;
    const Stencil at = model.grid().stencil({*at_m, floor_on(path, column.t_s)});
    for (const LinkSample& sample : samples)
      meter.add(sample, {}, model.untrained_effect(sample.link, sample.fade, at),
                model.shadow(sample.link, at));
    if (column.t_s < next_s) continue;
    next_s = column.t_s + tuning.timing.look_s;
    const Evidence look = meter.take().summary();
    if (distance(*at_m, *before_m) > 0.1) looks.walking.push_back(look);
    if (distance(*at_m, *before_m) == 0) looks.still.push_back(look);
  }
}

/// Prints a log-normal fit to a size, or a normal one to the shadow, beside the tunable's value.
void print_fit(std::string_view name, std::span<const Evidence> looks, float Evidence::*measure,
               float in_use) {
  if (looks.empty()) return;
  const bool is_size = measure != &Evidence::shadow_db;
  double sum = 0;
  double squares = 0;
  for (const Evidence& look : looks) {
    const double value = is_size ? log_size(look.*measure) : std::clamp(look.*measure, -5.0F, 10.0F);
    sum += value;
    squares += value * value;
  }
  const auto count = static_cast<double>(looks.size());
  const double mean = sum / count;
  fmt::print("  {:<24}{:>8.2f}{:>11.2f}{:>8.2f}{:>7}\n", name,
             is_size ? std::exp(mean) - tuning.sizes.floor : mean, std::sqrt(squares / count - mean * mean),
             in_use, looks.size());
}

void print_people(const Looks& looks) {
  const Tuning::Sizes& sizes = tuning.sizes;
  print_fit("sizes.adult_offset", looks.walking, &Evidence::offset, sizes.adult_offset);
  print_fit("sizes.walking_motion", looks.walking, &Evidence::motion, sizes.walking_motion);
  print_fit("sizes.person_shadow_db", looks.walking, &Evidence::shadow_db, sizes.person_shadow_db);
  print_fit("sizes.resting_offset", looks.still, &Evidence::offset, sizes.resting_offset);
}

void fit_simulated() {
  Looks people;
  Looks dogs;
  for (uint64_t seed = 1; seed <= 8; ++seed) {
    const int nodes = seed % 2 == 0 ? 12 : 20;
    Home home = make_home(random_house(nodes, seed % 4 < 2 ? 4 : 16, 70, 1, seed),
                          seed % 3 == 0 ? Setting::kCluttered : Setting::kFurnished, seed);
    home.propagation.wander_db = kRealWanderDb;
    Visit visit(kEmptyS + 2, home.entrances_m[0]);
    for (const Point seat_m : home.seats_m) home.walk(visit, {seat_m}).sit(4);
    for (const Point bed_m : home.beds_m) home.walk(visit, {bed_m}).sleep(4);
    const Scenario person{.seconds = visit.end_s(), .visits = {visit}};
    measure(home.site, simulate_columns(home, person), person.path(), people);
    measure(home.site, simulate_columns(home, {.seconds = visit.end_s(), .dogs = {visit}}), person.path(),
            dogs);
  }
  fmt::print("Simulated homes\n");
  print_people(people);
  print_fit("sizes.dog_offset", dogs.walking, &Evidence::offset, tuning.sizes.dog_offset);
}

}  // namespace
}  // namespace rftrack

int main(int argc, char** argv) try {
  using namespace rftrack;
  fmt::print("  {:<24}{:>8}{:>11}{:>8}{:>7}\n", "tunable", "fitted", "deviation", "in use", "looks");
  fit_simulated();
  for (int first = 1; first + 2 < argc; first += 3) {
    const Site site = load_site(argv[first]);
    Looks looks;
    measure(site, read_columns(argv[first + 1], site), read_truth(argv[first + 2], site), looks);
    fmt::print("{}\n", argv[first + 1]);
    print_people(looks);
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
