#pragma once

#include <string_view>

#include "site/site.h"

namespace rftrack::papers {

// The papers' methods work in a plane. These throw Error for a site with several floors.

void check_filter_fits_floors(std::string_view filter, const Site& site);
void check_kind_fits_floors(std::string_view model_kind, const Site& site);

}  // namespace rftrack::papers
