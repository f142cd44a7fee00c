#pragma once

#include <string>

#include "cli/command.h"
#include "site/site.h"

namespace rftrack {

/// Adds `--columns`, which names the columns of link lines that have no header.
void declare_columns_option(Command& command, std::string& list);

/// Puts the list in place of `network.columns`, unless it is empty. Throws UsageError if it is not valid.
void override_columns(Site& site, const std::string& list);

/// The site of a file, or with an empty path one that has no nodes, after `override_columns`.
Site load_site_with_columns(const std::string& path, const std::string& list);

}  // namespace rftrack
