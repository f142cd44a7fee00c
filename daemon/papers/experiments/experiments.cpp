#include "papers/experiments/experiments.h"

#include <atomic>

#include "base/parallel.h"
#include "papers/bounds.h"
#include "papers/experiments/open_room.h"
#include "papers/filters/filter.h"
#include "papers/training/exponential_em.h"

namespace rftrack::papers {
namespace {

constexpr double kStartVariance = 0.1;
constexpr size_t kLeadInSlots = 400;

/// Section 7.2 of the Fusion Filter paper, within the limits of its equation 41.
ExponentialLink fusion_paper_link(Random& random) {
  const double gain_db = -2.22 + 4.09 * std::student_t_distribution(8.09)(random);
  const double decay_m = std::lognormal_distribution(-3.14, 1.23)(random);
  const double noise_db = std::max(std::gamma_distribution(2.66, 0.51)(random), 0.01);
  return {static_cast<float>(std::clamp(gain_db, -30.0, 30.0)),
          static_cast<float>(std::clamp(decay_m, 0.001, 1.0)), static_cast<float>(noise_db * noise_db)};
}

/// Section 6.5 of the EM paper.
ExponentialLink em_paper_link(Random& random) {
  const double gain_db = -2.14 + 3.60 * std::student_t_distribution(4.59)(random);
  const double decay_m = std::uniform_real_distribution(0.01, 0.13)(random);
  const double noise_var_db2 = std::lognormal_distribution(0.79, 0.88)(random);
  return {static_cast<float>(gain_db), static_cast<float>(decay_m), static_cast<float>(noise_var_db2)};
}

/// One walk through a room whose links were drawn at random, each direction and channel by itself.
struct Trial {
  Site site;
  std::shared_ptr<ExponentialModel> links;
  std::vector<TimedPoint> path;
  std::vector<Observation> observations;

  Trial(int channels, ExponentialLink (*draw)(Random&), double seconds, Random& random)
      : site(open_room(channels)), links(std::make_shared<ExponentialModel>(site)) {
    for_each_link(site.node_count(), [&](Link link) { links->parameters(link) = draw(random); });
    path = walk_between_marks(site, seconds, random);
    observations = observe(site, *links, path, random);
    site.filter_parameters.restart.after_s = 0;  // As published, a filter that diverges stays lost.
  }

  /// A null model is the educated guess of the filter's paper. As in the papers, the images run from the
  /// outset, and the track starts from the truth once the person stands at the first mark.
  double rmse_m(std::string_view filter_name, std::shared_ptr<const LinkModel> model) const {
    const auto filter = make_filter(filter_name, site, std::move(model));
    for (size_t slot = 0; slot < kLeadInSlots; ++slot) filter->step(observations[slot]);
    filter->start(at_rest(path[kLeadInSlots].t_s, path[kLeadInSlots].position_m, kStartVariance));
    double squares_m2 = 0;
    std::vector<Person> people;
    for (size_t slot = kLeadInSlots; slot < path.size(); ++slot) {
      filter->step(observations[slot]);
      people.clear();
      filter->locate(path[slot].t_s, people);
      squares_m2 += std::pow(distance(people.front().position_m, path[slot].position_m), 2);
    }
    return std::sqrt(squares_m2 / static_cast<double>(path.size() - kLeadInSlots));
  }

  /// Of a track with a point for some of the transmissions.
  double rmse_m(std::span<const TimedPoint> track) const {
    double squares_m2 = 0;
    for (const auto& [t_s, position_m, floor] : track) {
      squares_m2 +=
          std::pow(distance(position_m, path[std::lround(1000 * t_s / site.network.slot_ms)].position_m), 2);
    }
    return std::sqrt(squares_m2 / static_cast<double>(track.size()));
  }

  double bound_m(double process_noise_m2_s3) const {
    const auto bounds = posterior_bound(site, everywhere(*links), path,
                                        {process_noise_m2_s3, kStartVariance, kStartVariance});
    double sum_m = 0;
    for (const TimedBound& bound : bounds) sum_m += bound.bound_m;
    return sum_m / static_cast<double>(bounds.size());
  }
};

/// The root mean square of each figure over the runs.
template <std::vector<Figure> (*RunOnce)(double seconds, Random&)>
std::vector<Figure> repeat(const ExperimentOptions& options, const Progress& progress) {
  std::vector<std::vector<Figure>> runs(options.runs);
  std::atomic<int> done = 0;
  parallel_for(options.runs, [&](int run) {
    std::seed_seq seeds{options.seed, options.seed >> 32U, static_cast<uint64_t>(run)};
    Random random(seeds);
    runs[run] = RunOnce(options.seconds, random);
    progress(static_cast<double>(++done) / options.runs);
  });
  std::vector<Figure> figures = runs.front();
  for (size_t figure = 0; figure < figures.size(); ++figure) {
    double squares_m2 = 0;
    for (const auto& run : runs) squares_m2 += std::pow(run[figure].measured_m, 2);
    figures[figure].measured_m = std::sqrt(squares_m2 / options.runs);
  }
  return figures;
}

std::vector<Figure> map_of_bounds(const ExperimentOptions& /*options*/, const Progress& progress) {
  const Site site = open_room(1);
  const BoundFigures map =
      summarise_bounds(map_bounds_m(bound_map(site, ExponentialModel(site), 0.1, progress)));
  return {{"mean", 0.1858, map.mean_m},
          {"80th percentile", 0.1308, map.p80_m},
          {"least", 0.0449, map.min_m},
          {"greatest", 1.4142, map.max_m}};
}

std::vector<Figure> fusion_filter_run(double seconds, Random& random) {
  Trial trial(kMaxChannels, fusion_paper_link, seconds, random);
  FilterParameters& parameters = trial.site.filter_parameters;
  parameters.particle.count = 1000;  // As the paper has it for this section.
  parameters.particle.seed = static_cast<uint32_t>(random());
  return {{"posterior bound", 0.0253, trial.bound_m(parameters.ekf.process_noise_m2_s3)},
          {"ekf", 0.0301, trial.rmse_m("ekf", trial.links)},
          {"fusion-paper", 0.0317, trial.rmse_m("fusion-paper", trial.links)},
          {"particle", 0.0362, trial.rmse_m("particle", trial.links)},
          {"arti", 0.1442, trial.rmse_m("arti", trial.links)},
          {"fusion-paper, every link mis-modelled", 0.26, trial.rmse_m("fusion-paper", nullptr)},
          {"arti, every link mis-modelled", 0.42, trial.rmse_m("arti", nullptr)},
          {"ekf, every link mis-modelled", std::nullopt, trial.rmse_m("ekf", nullptr)}};
}

std::vector<Figure> em_run(double seconds, Random& random) {
  constexpr int kIterations = 5;
  const Trial trial(kMaxChannels, em_paper_link, seconds, random);
  LinkTable<double> levels_dbm(trial.site.node_count());
  std::normal_distribution<double> level_dbm(-62.8, 7.5);
  for_each_link(trial.site.node_count(), [&](Link link) { levels_dbm[link] = level_dbm(random); });
  const std::vector<Column> columns =
      to_columns(trial.site, trial.observations, [&](Link link) { return levels_dbm[link]; });

  // Each iteration tracks with the model from the one before.
  ExponentialEm em(trial.site, {occupied_throughout(trial.site, columns)});
  em.iterate();
  const double untrained_m = trial.rmse_m(em.filtered_track());
  for (int iteration = 0; iteration < kIterations; ++iteration) em.iterate();
  return {
      {"posterior bound", 0.037, trial.bound_m(trial.site.filter_parameters.selection.process_noise_m2_s3)},
      {"selection, untrained", std::nullopt, untrained_m},
      {"selection, after 5 iterations", 0.071, trial.rmse_m(em.filtered_track())}};
}

std::vector<Figure> clutter_run(double seconds, Random& random) {
  const Trial trial(4, fusion_paper_link, seconds, random);
  return {
      {"rti-kf, high clutter (untrained)", std::nullopt, trial.rmse_m("rti-kf", nullptr)},
      {"gaussian-sum, high clutter (untrained)", std::nullopt, trial.rmse_m("gaussian-sum", nullptr)},
      {"rti-kf, low clutter (true model)", std::nullopt, trial.rmse_m("rti-kf", trial.links)},
      {"gaussian-sum, low clutter (true model)", std::nullopt, trial.rmse_m("gaussian-sum", trial.links)}};
}

}  // namespace

const std::vector<Experiment>& experiments() {
  static const std::vector<Experiment> all{
      {"bound-map", "Fusion Filter paper, section 4.2: the bound over the floor", map_of_bounds},
      {"fusion-filter", "Fusion Filter paper, section 7.2: RMSE of a walk", repeat<fusion_filter_run>},
      {"em", "EM paper, section 6.5: RMSE with unsupervised learning", repeat<em_run>},
      {"clutter", "Gaussian-sum paper, section V, on simulated data: RMSE in clutter", repeat<clutter_run>}};
  return all;
}

}  // namespace rftrack::papers
