#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace rftrack {

constexpr std::string_view kDefaultFilter = "fusion";

/// The default filter, then the papers'.
std::vector<std::string> filter_names();

/// Throws Error, with a suggestion, unless there is a filter of this name.
void check_filter_name(const std::string& name);

}  // namespace rftrack
