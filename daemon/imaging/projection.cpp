#include "imaging/projection.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <atomic>
#include <map>

#include "base/error.h"
#include "base/parallel.h"
#include "imaging/link_classes.h"
#include "imaging/vector_loops.h"

// There are far fewer links than pixels, so this uses the equal form Π = Σ Aᵀ (A Σ Aᵀ + R)⁻¹, which inverts
// only a matrix of links by links.

namespace rftrack {
namespace {

/// Weights below this share of a link's peak are left out, which makes A sparse.
constexpr float kNegligibleWeight = 1e-4F;
constexpr double kNegligibleChangeDb = 1e-6;
/// Too small to matter, yet it keeps the solution clear of subnormal numbers, which are slow.
constexpr double kLeastCorrelation = 1e-7;

/// The prior covariance Σ of the pixels. It depends only on their offset, so the rows of all the pixels in
/// one column are slices of one tall image.
class PixelPrior {
 public:
  PixelPrior(const PixelGrid& grid, const ImageParameters& parameters)
      : columns_(grid.columns()), rows_(grid.rows()), tall_images_(columns_, 2 * grid.size() + kBlockFloats) {
    std::vector<float> by_offset(columns_);
    for (int row = 0; row < 2 * rows_ - 1; ++row) {
      for (int offset = 0; offset < columns_; ++offset) {
        const double apart_m = grid.pixel_m() * std::hypot(offset, row - (rows_ - 1));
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

/// The links of one channel: how many directions fall in each class. Two that are alike count as one
/// measurement with half the noise, of which each supplies half.
using ChannelLayout = std::map<int, int>;

ChannelLayout layout_of(int channel, int nodes, const LinkClasses& classes) {
  ChannelLayout layout;
  for (int tx = 0; tx < nodes; ++tx) {
    for (int rx = 0; rx < nodes; ++rx) {
      if (rx != tx) ++layout[classes.of({tx, rx, channel})];
    }
  }
  return layout;
}

struct PixelWeight {
  int pixel;
  float weight;
};

/// A row of A and its entry of R.
struct Measurement {
  std::vector<PixelWeight> weights;  ///< Column by column.
  float noise_var_db2;
  int directions;
};

std::vector<PixelWeight> link_weights(const Site& site, const LinkModel& model, Link link,
                                      const PixelGrid& grid, LinkWeighting weighting) {
  const Point tx_m = site.nodes[link.tx].position_m;
  const Point rx_m = site.nodes[link.rx].position_m;
  std::vector<float> mean_db(grid.size());
  std::vector<float> var_db2(grid.size());
  model.responses(link, grid.x_m(), grid.y_m(), mean_db, var_db2);
  auto peak_db = static_cast<float>(std::abs(model.response(link, 0.5 * (tx_m + rx_m)).mean_db));
  for (const float change_db : mean_db) peak_db = std::max(peak_db, std::abs(change_db));

  std::vector<PixelWeight> weights;
  if (peak_db < kNegligibleChangeDb) return weights;
  const double length_factor = weighting == LinkWeighting::kByLength ? std::sqrt(distance(tx_m, rx_m)) : 1;
  const auto scale = static_cast<float>(1 / (peak_db * length_factor));
  for (int column = 0; column < grid.columns(); ++column) {
    for (int pixel = column; pixel < grid.size(); pixel += grid.columns()) {
      if (std::abs(mean_db[pixel]) <= kNegligibleWeight * peak_db) continue;
      weights.push_back({pixel, scale * mean_db[pixel]});
    }
  }
  return weights;
}

/// A Σ.
FloatRows spread_by_prior(const std::vector<Measurement>& measurements, const PixelPrior& prior, int pixels) {
  constexpr size_t kMostTerms = 32;
  FloatRows spread(measurements.size(), pixels);
  std::vector<loops::WeightedRow> terms;
  for (size_t link = 0; link < measurements.size(); ++link) {
    // The rows of neighbours in a column overlap, so taking them together keeps the reads in cache.
    const std::vector<PixelWeight>& weights = measurements[link].weights;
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

/// A Σ Aᵀ + R, a block of columns at a time.
Eigen::MatrixXf measurement_covariance(const std::vector<Measurement>& measurements, const FloatRows& spread,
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
      for (const auto [pixel, weight] : measurements[link].weights)
        terms.push_back({by_pixel[pixel], weight});
      std::fill(sums.begin(), sums.end(), 0.0F);
      loops::add_rows(terms, sums);
      for (Eigen::Index column = 0; column < width; ++column) covariance(link, first + column) = sums[column];
    }
  }
  for (Eigen::Index link = 0; link < links; ++link) {
    covariance(link, link) +=
        measurements[link].noise_var_db2 / static_cast<float>(measurements[link].directions);
  }
  return covariance;
}

/// Πᵀ, or nothing if the noise is too small beside the prior for 32-bit floats.
std::optional<FloatRows> solve(const std::vector<Measurement>& measurements, const PixelPrior& prior,
                               int pixels) {
  FloatRows images = spread_by_prior(measurements, prior, pixels);
  Eigen::MatrixXf covariance = measurement_covariance(measurements, images, pixels);
  const Eigen::LLT<Eigen::Ref<Eigen::MatrixXf>> factors(covariance);
  if (factors.info() != Eigen::Success) return std::nullopt;
  Eigen::MatrixXf inverse = Eigen::MatrixXf::Identity(covariance.rows(), covariance.cols());
  factors.solveInPlace(inverse);
  // The inverse is symmetric, so its columns serve as rows.
  for (Eigen::Index link = 0; link < inverse.cols(); ++link) {
    inverse.col(link) /= static_cast<float>(measurements[link].directions);
  }
  loops::multiply_in_place(inverse.data(), images);
  return images;
}

void require_affordable(const PixelGrid& grid, const std::vector<ChannelLayout>& layouts) {
  double floats = 2.0 * grid.columns();
  double multiplications = 0;
  for (const ChannelLayout& layout : layouts) {
    const auto links = static_cast<double>(layout.size());
    floats += links;
    multiplications += links * (links + 0.1 * grid.size());  // A link covers about a tenth of a site.
  }
  grid.require_affordable(floats, multiplications);
}

}  // namespace

Projection::Projection(const Site& site, const LinkModel& model, const ImageParameters& parameters,
                       LinkWeighting weighting, std::string_view section)
    : grid_(site.bounds_m(), parameters.pixel_m, fmt::format("{}.pixel_m", section)),
      images_(site.node_count()) {
  const LinkClasses classes(site, model);
  std::vector<ChannelLayout> layouts;
  std::array<size_t, kMaxChannels> layout_index{};
  for (int channel = 0; channel < kMaxChannels; ++channel) {
    ChannelLayout layout = layout_of(kFirstChannel + channel, site.node_count(), classes);
    layout_index[channel] = std::find(layouts.begin(), layouts.end(), layout) - layouts.begin();
    if (layout_index[channel] == layouts.size()) layouts.push_back(std::move(layout));
  }
  require_affordable(grid_, layouts);

  const PixelPrior prior(grid_, parameters);
  std::atomic<bool> any_weight = false;
  std::vector<const float*> class_images(layouts.size() * classes.examples().size());
  tables_.resize(layouts.size());
  parallel_for(static_cast<int>(layouts.size()), [&](int index) {
    std::vector<Measurement> measurements;
    for (const auto& [link_class, directions] : layouts[index]) {
      const Link link = classes.examples()[link_class];
      measurements.push_back({link_weights(site, model, link, grid_, weighting),
                              static_cast<float>(model.empty_var_db2(link)), directions});
      if (!measurements.back().weights.empty()) any_weight = true;
    }
    auto table = solve(measurements, prior, grid_.size());
    if (!table) {
      throw Error("the image cannot be solved for with so little noise; lower methods.{}.pixel_var_db2",
                  section);
    }
    tables_[index] = std::move(*table);
    size_t row = 0;
    for (const auto& entry : layouts[index]) {
      class_images[index * classes.examples().size() + entry.first] = tables_[index][row++];
    }
  });
  if (!any_weight) {
    throw Error(
        "the filter '{}' makes images from the change in mean RSS, and this '{}' model has none; "
        "use another model, or one of the filters grid, mle, mle-kf and particle",
        section, model.kind());
  }
  for_each_link(site.node_count(), [&](Link link) {
    const size_t index = layout_index[link.channel - kFirstChannel];
    images_[link] = class_images[index * classes.examples().size() + classes.of(link)];
  });
}

}  // namespace rftrack
