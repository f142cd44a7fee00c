#pragma once

#include <string>
#include <string_view>

namespace rftrack {

/// Mends what people type that YAML forbids: a title line, indenting with tabs, no-break spaces, and
/// semicolons or tabs for the commas inside brackets. Every line keeps its number.
std::string repair_site_text(std::string_view text);

}  // namespace rftrack
