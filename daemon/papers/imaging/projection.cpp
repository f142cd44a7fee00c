#include "papers/imaging/projection.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <atomic>
#include <map>

#include "base/error.h"
#include "base/parallel.h"
#include "papers/imaging/link_classes.h"

// There are far fewer links than pixels, so this uses the equal form Π = Σ Aᵀ (A Σ Aᵀ + R)⁻¹, which inverts
// only a matrix of links by links. Links whose rows of A differ at most in sign, as a link's two directions
// mostly do, count as one measurement: their mean, weighted by precision.

namespace rftrack {
namespace {

/// Weights below this share of a link's peak are left out, which makes A sparse.
constexpr float kNegligibleWeight = 1e-4F;
/// Too small to matter, yet it keeps the solution clear of subnormal numbers, which are slow.
constexpr double kLeastCorrelation = 1e-7;

/// The prior covariance Σ of the pixels. It depends only on their offset, so the rows of all the pixels in
/// one column are slices of one tall image.
class PixelPrior {
 public:
  PixelPrior(const Pixels& grid, const ImageParameters& parameters)
      : columns_(grid.columns), rows_(grid.rows), tall_images_(columns_, 2 * grid.cells() + kBlockFloats) {
    std::vector<float> by_offset(columns_);
    for (int row = 0; row < 2 * rows_ - 1; ++row) {
      for (int offset = 0; offset < columns_; ++offset) {
        const double apart_m = grid.cell_m * std::hypot(offset, row - (rows_ - 1));
        const double correlation = std::max(std::exp(-apart_m / parameters.correlation_m), kLeastCorrelation);
        by_offset[offset] = static_cast<float>(parameters.pixel_var_db2 * correlation);
      }
      for (int from = 0; from < columns_; ++from) {
        for (int to = 0; to < columns_; ++to) {
          tall_images_[from][row * columns_ + to] = by_offset[std::abs(to - from)];
        }
      }
    }
  }

  /// May be read up to the end of a block, but what lies past the last pixel means nothing.
  const float* row(int pixel) const {
    return tall_images_[pixel % columns_] + (rows_ - 1 - pixel / columns_) * columns_;
  }

 private:
  int columns_;
  int rows_;
  FloatRows tall_images_;
};

/// The measurements of one channel.
struct ChannelLayout {
  std::vector<int> classes;       ///< Ascending.
  std::vector<float> precisions;  ///< Of each class, in 1/dB²: the sum over its links.

  friend bool operator==(const ChannelLayout&, const ChannelLayout&) = default;
};

float precision_of(const LinkModel& model, Link link) {
  return static_cast<float>(1 / model.empty_var_db2(link));
}

ChannelLayout layout_of(int channel, int nodes, const LinkModel& model, const LinkClasses& classes) {
  std::map<int, float> precisions;
  for (int tx = 0; tx < nodes; ++tx) {
    for (int rx = 0; rx < nodes; ++rx) {
      const Link link{tx, rx, channel};
      if (rx != tx) precisions[classes.of(link)] += precision_of(model, link);
    }
  }
  ChannelLayout layout;
  for (const auto& [link_class, precision] : precisions) {
    layout.classes.push_back(link_class);
    layout.precisions.push_back(precision);
  }
  return layout;
}

struct PixelWeight {
  int pixel;
  float weight;
};

/// A row of A, column by column of the image.
using Weights = std::vector<PixelWeight>;

Weights link_weights(const Site& site, const LinkModel& model, Link link, const Pixels& grid,
                     LinkWeighting weighting) {
  const Point tx_m = site.nodes[link.tx].position_m;
  const Point rx_m = site.nodes[link.rx].position_m;
  std::vector<float> mean_db(grid.cells());
  std::vector<float> var_db2(grid.cells());
  model.responses(link, grid.x_m(), grid.y_m(), mean_db, var_db2);
  auto peak_db = static_cast<float>(std::abs(model.response(link, 0.5 * (tx_m + rx_m)).mean_db));
  for (const float change_db : mean_db) peak_db = std::max(peak_db, std::abs(change_db));

  Weights weights;
  if (peak_db < kNegligibleChangeDb) return weights;
  const double length_factor = weighting == LinkWeighting::kByLength ? std::sqrt(distance(tx_m, rx_m)) : 1;
  const auto scale = static_cast<float>(1 / (peak_db * length_factor));
  for (int column = 0; column < grid.columns; ++column) {
    for (int pixel = column; pixel < grid.cells(); pixel += grid.columns) {
      if (std::abs(mean_db[pixel]) <= kNegligibleWeight * peak_db) continue;
      weights.push_back({pixel, scale * mean_db[pixel]});
    }
  }
  return weights;
}

/// A Σ.
FloatRows spread_by_prior(const std::vector<Weights>& measurements, const PixelPrior& prior, int pixels) {
  constexpr size_t kMostTerms = 32;
  FloatRows spread(measurements.size(), pixels);
  std::vector<loops::WeightedRow> terms;
  for (size_t link = 0; link < measurements.size(); ++link) {
    // The rows of neighbours in a column overlap, so taking them together keeps the reads in cache.
    const Weights& weights = measurements[link];
    for (size_t at = 0; at < weights.size(); ++at) {
      terms.push_back({prior.row(weights[at].pixel), weights[at].weight});
      if (at + 1 < weights.size() && terms.size() < kMostTerms) continue;
      loops::add_rows(terms, {spread[link], spread.stride()});
      terms.clear();
    }
    std::fill(spread[link] + pixels, spread[link] + spread.stride(), 0.0F);
  }
  return spread;
}

/// A Σ Aᵀ, a block of columns at a time.
Eigen::MatrixXf signal_covariance(const std::vector<Weights>& measurements, const FloatRows& spread,
                                  int pixels) {
  const auto links = static_cast<Eigen::Index>(measurements.size());
  Eigen::MatrixXf covariance = Eigen::MatrixXf::Zero(links, links);
  FloatRows by_pixel(pixels, kBlockFloats);
  FloatRow sums(kBlockFloats);
  std::vector<loops::WeightedRow> terms;
  for (Eigen::Index first = 0; first < links; first += kBlockFloats) {
    const Eigen::Index width = std::min<Eigen::Index>(kBlockFloats, links - first);
    for (Eigen::Index column = 0; column < width; ++column) {
      for (int pixel = 0; pixel < pixels; ++pixel) by_pixel[pixel][column] = spread[first + column][pixel];
    }
    for (Eigen::Index link = first; link < links; ++link) {  // Only the lower triangle is read.
      terms.clear();
      for (const auto [pixel, weight] : measurements[link]) terms.push_back({by_pixel[pixel], weight});
      std::fill(sums.begin(), sums.end(), 0.0F);
      loops::add_rows(terms, sums);
      for (Eigen::Index column = 0; column < width; ++column) covariance(link, first + column) = sums[column];
    }
  }
  return covariance;
}

/// Πᵀ from A Σ and A Σ Aᵀ, or nothing if the noise is too small beside the prior for 32-bit floats.
std::optional<FloatRows> solve(FloatRows spread, Eigen::MatrixXf covariance, const ChannelLayout& layout) {
  for (Eigen::Index link = 0; link < covariance.rows(); ++link)
    covariance(link, link) += 1 / layout.precisions[link];
  const Eigen::LLT<Eigen::Ref<Eigen::MatrixXf>> factors(covariance);
  if (factors.info() != Eigen::Success) return std::nullopt;
  Eigen::MatrixXf inverse = Eigen::MatrixXf::Identity(covariance.rows(), covariance.cols());
  factors.solveInPlace(inverse);
  loops::multiply_in_place(inverse.data(), spread);  // It is symmetric, so its columns serve as rows.
  return spread;
}

/// The indices of the layouts, grouped by their classes. Those of a group differ only in R.
std::vector<std::vector<size_t>> group_by_classes(const std::vector<ChannelLayout>& layouts) {
  std::vector<std::vector<size_t>> groups;
  for (size_t index = 0; index < layouts.size(); ++index) {
    const auto group = std::ranges::find_if(groups, [&](const std::vector<size_t>& members) {
      return layouts[members.front()].classes == layouts[index].classes;
    });
    (group == groups.end() ? groups.emplace_back() : *group).push_back(index);
  }
  return groups;
}

void require_affordable(const Pixels& grid, const std::vector<ChannelLayout>& layouts) {
  double floats = 2.0 * grid.columns;
  double multiplications = 0;
  for (const ChannelLayout& layout : layouts) {
    const auto links = static_cast<double>(layout.classes.size());
    floats += links;
    multiplications += links * (links + 0.1 * grid.cells());  // A link covers about a tenth of a site.
  }
  grid.require_affordable(floats, multiplications);
}

}  // namespace

Projection::Projection(const Site& site, const LinkModel& model, const ImageParameters& parameters,
                       LinkWeighting weighting, std::string_view section)
    : grid_(site.bounds_m(), parameters.pixel_m, fmt::format("{}.pixel_m", section)),
      images_(site.node_count()) {
  const LinkClasses classes(site, model, Likeness::kShape);
  std::vector<ChannelLayout> layouts;
  std::array<size_t, kMaxChannels> layout_index{};
  for (int channel = 0; channel < kMaxChannels; ++channel) {
    ChannelLayout layout =
        layout_of(classes.stand_in(kFirstChannel + channel), site.node_count(), model, classes);
    layout_index[channel] = std::find(layouts.begin(), layouts.end(), layout) - layouts.begin();
    if (layout_index[channel] == layouts.size()) layouts.push_back(std::move(layout));
  }
  require_affordable(grid_, layouts);

  const PixelPrior prior(grid_, parameters);
  const std::vector<std::vector<size_t>> groups = group_by_classes(layouts);
  std::atomic<bool> any_weight = false;
  tables_.resize(layouts.size());
  parallel_for(static_cast<int>(groups.size()), [&](int group) {
    const std::vector<size_t>& members = groups[group];
    std::vector<Weights> measurements;
    for (const int link_class : layouts[members.front()].classes) {
      measurements.push_back(link_weights(site, model, classes.examples()[link_class], grid_, weighting));
      if (!measurements.back().empty()) any_weight = true;
    }
    FloatRows spread = spread_by_prior(measurements, prior, grid_.cells());
    Eigen::MatrixXf covariance = signal_covariance(measurements, spread, grid_.cells());
    const auto solve_member = [&](int member) {
      const ChannelLayout& layout = layouts[members[member]];
      auto table = members.size() == 1 ? solve(std::move(spread), std::move(covariance), layout)
                                       : solve(spread, covariance, layout);
      if (!table) {
        throw Error("the image cannot be solved for with so little noise; lower methods.{}.pixel_var_db2",
                    section);
      }
      tables_[members[member]] = std::move(*table);
    };
    parallel_for(static_cast<int>(members.size()), solve_member, groups.size() == 1 ? 0 : 1);
  });
  if (!any_weight) {
    throw Error(
        "the filter '{}' makes images from the change in mean RSS, and this '{}' model has none; "
        "use another model, or one of the filters grid, mle, mle-kf and particle",
        section, model.kind());
  }
  for_each_link(site.node_count(), [&](Link link) {
    const size_t index = layout_index[link.channel - kFirstChannel];
    const ChannelLayout& layout = layouts[index];
    const size_t row = std::ranges::lower_bound(layout.classes, classes.of(link)) - layout.classes.begin();
    const float precision = precision_of(model, {link.tx, link.rx, classes.stand_in(link.channel)});
    images_[link] = {tables_[index][row], classes.sign(link) * precision / layout.precisions[row]};
  });
}

}  // namespace rftrack
