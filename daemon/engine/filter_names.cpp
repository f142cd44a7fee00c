#include "engine/filter_names.h"

#include <algorithm>

#include "base/error.h"
#include "base/suggest.h"
#include "papers/filters/filter.h"

namespace rftrack {

std::vector<std::string> filter_names() {
  std::vector<std::string> names = papers::filter_names();
  names.emplace(names.begin(), kDefaultFilter);
  return names;
}

void check_filter_name(const std::string& name) {
  const std::vector<std::string> names = filter_names();
  if (std::find(names.begin(), names.end(), name) != names.end()) return;
  throw Error("there is no filter '{}'; {}", name, suggest(name, names));
}

}  // namespace rftrack
