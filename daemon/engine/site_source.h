#pragma once

#include <functional>
#include <string>

#include "site/site.h"

namespace rftrack {

/// A site with the bytes of its file.
struct LoadedSite {
  Site site;
  std::string text;
};

/// The site file that a run goes by, with the command line's settings laid over it.
class SiteSource {
 public:
  using Overrides = std::function<void(Site&)>;

  SiteSource(std::string path, Overrides overrides)
      : path_(std::move(path)), overrides_(std::move(overrides)) {}

  const std::string& path() const { return path_; }

  LoadedSite load() const;
  LoadedSite parse(std::string text) const;

  /// Replaces the file in one step, or else writes over it, as for one that is mounted into a container. What
  /// it held is kept first: as PATH.previous, or under that name in `spare_folder` if its own is read-only.
  /// Throws Error if it no longer holds `text_in_force`, since someone's edit would be lost.
  void save(const std::string& text, const std::string& text_in_force, const std::string& spare_folder) const;

 private:
  std::string path_;
  Overrides overrides_;
};

/// Logs the faults and warnings that the reader found.
void log_site_warnings(const Site& site);

/// Whether the same tracker can go on after a change from one site to the other.
bool same_tracking(const Site& a, const Site& b);

/// Whether both sites make the same columns of the same bytes.
bool same_network(const Site& a, const Site& b);

/// A site file without the sections that may hold secrets, fit to be passed on in a recording.
std::string without_connections(const LoadedSite& loaded);

}  // namespace rftrack
