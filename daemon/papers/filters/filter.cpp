#include "papers/filters/filter.h"

#include <fmt/format.h>

#include "base/error.h"
#include "papers/filters/methods.h"
#include "papers/models/exponential_model.h"
#include "papers/one_floor.h"

namespace rftrack::papers {
namespace {

/// Whose educated guess of a link a filter starts from.
enum class Guess { kFusionFilterPaper, kEmPaper };

struct Method {
  std::string_view name;
  std::unique_ptr<Filter> (*make)(const Site&, const SharedModel&);
  Guess guess = Guess::kFusionFilterPaper;
};

constexpr std::array kMethods{
    Method{"fusion-paper", make_fusion_paper},
    Method{"ekf", make_ekf},
    Method{"particle", make_particle},
    Method{"arti", make_arti},
    Method{"rti", make_rti},
    Method{"rti-kf", make_rti_kf, Guess::kEmPaper},
    Method{"gaussian-sum", make_gaussian_sum, Guess::kEmPaper},
    Method{"selection", make_selection, Guess::kEmPaper},
    Method{"grid", make_grid},
    Method{"mle", make_mle},
    Method{"mle-kf", make_mle_kf},
};

SharedModel untrained_model(const Site& site, Guess guess) {
  if (guess == Guess::kFusionFilterPaper) return std::make_shared<ExponentialModel>(site);
  const auto& link = site.filter_parameters.guess;
  return std::make_shared<ExponentialModel>(
      site, ExponentialLink{static_cast<float>(link.gain_db), static_cast<float>(link.decay_m),
                            static_cast<float>(link.noise_var_db2)});
}

}  // namespace

std::vector<std::string> filter_names() {
  std::vector<std::string> names;
  names.reserve(kMethods.size());
  for (const Method& method : kMethods) names.emplace_back(method.name);
  return names;
}

std::unique_ptr<Filter> make_filter(std::string_view name, const Site& site,
                                    std::shared_ptr<const LinkModel> model) {
  for (const Method& method : kMethods) {
    if (method.name != name) continue;
    check_filter_fits_floors(name, site);
    if (!model) model = untrained_model(site, method.guess);
    return method.make(site, model);
  }
  throw Error("unknown filter '{}'; the papers' filters are {}", name, fmt::join(filter_names(), ", "));
}

}  // namespace rftrack::papers
