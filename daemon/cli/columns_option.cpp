#include "cli/columns_option.h"

#include "base/error.h"
#include "site/link_columns.h"
#include "site/site_file.h"

namespace rftrack {

void declare_columns_option(Command& command, std::string& list) {
  command.option("--columns", list, "For link lines with no header, such as rx,tx,rss,-,channel")
      .value_name("NAMES");
}

void override_columns(Site& site, const std::string& list) {
  if (list.empty()) return;
  try {
    site.network.columns = parse_column_list(list).text();
  } catch (const Error& error) {
    throw UsageError("--columns: {}", error.what());
  }
}

Site load_site_with_columns(const std::string& path, const std::string& list) {
  Site site = path.empty() ? Site() : load_site(path);
  override_columns(site, list);
  return site;
}

}  // namespace rftrack
