#pragma once

#include <string>
#include <string_view>

#include "site/site.h"

namespace rftrack {

constexpr size_t kMaxSiteFileBytes = 1 << 20;

/// Reads and checks a site file. Relative paths in it start from the file's own folder.
/// Throws an Error that names the file, the line, the key and what to do, and never holds a secret.
Site load_unfinished_site(const std::string& path);

/// The same, but it also throws if too few of the nodes have a place.
Site load_site(const std::string& path);

/// As `load_unfinished_site`, for a file's bytes. `source_name` is for messages, and relative paths start
/// from `folder`.
Site parse_site(std::string_view text, const std::string& source_name, const std::string& folder = "");

/// The folder that `load_site` gives to `parse_site`.
std::string site_folder(const std::string& path);

}  // namespace rftrack
