#include "papers/imaging/link_classes.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "input/column.h"

namespace rftrack {
namespace {

constexpr int kLatticeSide = 12;
constexpr int kProbesOnLink = 16;
constexpr int kProbes = kLatticeSide * kLatticeSide + kProbesOnLink;

/// Places at which two links are compared: a lattice over the site, and a row beside the line of sight.
struct Probes {
  std::array<float, kProbes> x_m{};
  std::array<float, kProbes> y_m{};

  Probes(Box site_m, Point a_m, Point b_m) {
    int next = 0;
    const auto add = [&](Point at_m) {
      x_m[next] = static_cast<float>(at_m.x);
      y_m[next++] = static_cast<float>(at_m.y);
    };
    const Point step_m = (1.0 / kLatticeSide) * (site_m.high - site_m.low);
    for (int row = 0; row < kLatticeSide; ++row) {
      for (int column = 0; column < kLatticeSide; ++column) {
        add(site_m.low + Point{(column + 0.5) * step_m.x, (row + 0.5) * step_m.y});
      }
    }
    for (int probe = 0; probe < kProbesOnLink; ++probe) {
      add(a_m + (probe + 0.5) / kProbesOnLink * (b_m - a_m) + Point{0.01 * probe, 0.005 * probe});
    }
  }
};

struct Fingerprint {
  std::array<float, 2 * kProbes + 1> values{};  ///< Means, variances, then the empty-site variance.
  float sign = 1;                               ///< Of what the means were divided by.
};

Fingerprint fingerprint(const LinkModel& model, Link link, const Probes& probes, Likeness likeness) {
  Fingerprint print;
  const std::span<float> means = std::span(print.values).first(kProbes);
  const std::span<float> variances = std::span(print.values).subspan(kProbes);
  model.responses(link, probes.x_m, probes.y_m, means, variances.first(kProbes));
  variances.back() = static_cast<float>(model.empty_var_db2(link));
  if (likeness == Likeness::kWhole) return print;

  std::ranges::fill(variances, 0.0F);
  const float peak_db = std::ranges::max(means, {}, [](float mean_db) { return std::abs(mean_db); });
  const float scale = std::abs(peak_db) < kNegligibleChangeDb ? 0 : 1 / peak_db;
  for (float& mean : means) mean *= scale;
  print.sign = std::copysign(1.0F, peak_db);
  return print;
}

bool alike(const Fingerprint& a, const Fingerprint& b) {
  // Swapping the ends of a long link changes the rounding of its excess path.
  const auto close = [](float u, float v) { return std::abs(u - v) < 1e-3F * (1 + std::abs(u)); };
  return std::ranges::equal(a.values, b.values, close);
}

}  // namespace

LinkClasses::LinkClasses(const Site& site, const LinkModel& model, Likeness likeness)
    : channels_(site.network.channels), members_(site.node_count()) {
  if (channels_.empty()) {
    channels_.resize(kMaxChannels);
    std::iota(channels_.begin(), channels_.end(), kFirstChannel);
  }
  std::vector<Fingerprint> seen;
  for (int a = 0; a < site.node_count(); ++a) {
    for (int b = 0; b < a; ++b) {
      const Probes probes(site.bounds_m(), site.nodes[a].position_m, site.nodes[b].position_m);
      const int first_class = static_cast<int>(examples_.size());
      seen.clear();
      for (const int channel : channels_) {
        for (const Link link : {Link{a, b, channel}, Link{b, a, channel}}) {
          const Fingerprint own = fingerprint(model, link, probes, likeness);
          const auto match = std::find_if(seen.begin(), seen.end(),
                                          [&](const Fingerprint& other) { return alike(own, other); });
          members_[link] = {first_class + static_cast<int>(match - seen.begin()),
                            match == seen.end() ? 1 : own.sign * match->sign};
          if (match != seen.end()) continue;
          seen.push_back(own);
          examples_.push_back(link);
        }
      }
    }
  }
  for_each_link(site.node_count(), [&](Link link) {
    members_[link] = members_[{link.tx, link.rx, stand_in(link.channel)}];
  });
}

int LinkClasses::stand_in(int channel) const {
  return std::ranges::count(channels_, channel) > 0 ? channel : channels_.front();
}

}  // namespace rftrack
