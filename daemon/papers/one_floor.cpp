#include "papers/one_floor.h"

#include "base/error.h"

namespace rftrack::papers {

void check_filter_fits_floors(std::string_view filter, const Site& site) {
  if (!site.has_several_floors()) return;
  throw Error(
      "the filter '{}' works on one floor only, and this site has {} floors; use the default, 'fusion'",
      filter, site.storeys().size());
}

void check_kind_fits_floors(std::string_view model_kind, const Site& site) {
  if (!site.has_several_floors()) return;
  throw Error(
      "a model of kind '{}' works on one floor only, and this site has {} floors; train the default kind, "
      "'auto'",
      model_kind, site.storeys().size());
}

}  // namespace rftrack::papers
