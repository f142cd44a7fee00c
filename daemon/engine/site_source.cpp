#include "engine/site_source.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <set>

#include "base/descriptor.h"
#include "base/error.h"
#include "base/files.h"
#include "base/logging.h"
#include "base/text.h"
#include "engine/filter_names.h"
#include "site/site_file.h"
#include "site/site_file_repair.h"
#include "site/unplaced.h"

namespace rftrack {
namespace {

template <typename Parameters>
bool same_parameters(Parameters a, Parameters b) {
  const auto value = [](const ParameterEntry& entry) { return *entry.value; };
  return std::ranges::equal(a.entries(), b.entries(), {}, value, value);
}

/// Names, and zones that are not rooms, do not bear on tracking.
bool same_walls(const Site& a, const Site& b) {
  const auto rooms = [](const Site& site) {
    std::vector<Zone> found;
    for (const Zone& zone : site.zones) {
      if (zone.room) found.push_back({.polygon_m = zone.polygon_m, .floor = zone.floor});
    }
    return found;
  };
  return rooms(a) == rooms(b) && a.doors == b.doors &&
         std::ranges::equal(a.storeys(), b.storeys(), {}, &Floor::elevation_m, &Floor::elevation_m);
}

/// Stand-ins are known by a comment, which a recording does not keep.
YAML::Node without_stand_ins(const YAML::Node& nodes, const Site& site) {
  YAML::Node kept(YAML::NodeType::Sequence);
  for (const YAML::Node& node : nodes) {
    YAML::Node copy;
    for (const auto& key : node) copy[lower_case(trim(key.first.Scalar()))] = key.second;
    if (site.node_index(static_cast<int>(parse_number(copy["id"].Scalar()).value_or(0))) < 0) {
      copy.remove("x");
      copy.remove("y");
    }
    kept.push_back(copy);
  }
  return kept;
}

std::string keep_tracking_sections(const std::string& text, const Site& site) {
  const std::set<std::string> wanted{"site",  "nodes",  "network", "tracker",   "zones",
                                     "exits", "floors", "doors",   "occupancy", "methods"};
  YAML::Node kept;
  for (const auto& section : YAML::Load(text)) {
    const std::string name = lower_case(trim(section.first.Scalar()));
    if (wanted.contains(name)) kept[name] = section.second;
  }
  if (!site.network.columns.empty()) {
    // The command line may have overruled the text, which may spell the key in any case.
    YAML::Node network;
    for (const auto& key : kept["network"]) {
      if (lower_case(trim(key.first.Scalar())) != "columns") network[key.first.Scalar()] = key.second;
    }
    network["columns"] = site.network.columns;
    kept["network"] = network;
  }
  if (!site.unplaced.empty()) kept["nodes"] = without_stand_ins(kept["nodes"], site);
  // A site without nodes is valid only with a page to add them on.
  if (site.listed_nodes().empty()) kept["web"] = YAML::Node(YAML::NodeType::Map);
  kept["publish"]["rate_hz"] = fmt::format("{}", site.publish.rate_hz);
  std::string result = YAML::Dump(kept);
  parse_site(result, "the site");
  return result;
}

/// A password that was typed on the page must not end up where every user of the machine can read it.
void hide_from_others(const std::string& path) {
  struct stat status {};
  if (::stat(path.c_str(), &status) == 0) ::chmod(path.c_str(), status.st_mode & 0770);
}

void keep_previous(const std::string& path, const std::string& text, const std::string& spare_folder) {
  // The copy may hold passwords, so it is no more readable than the file.
  struct stat status {};
  const int mode = ::stat(path.c_str(), &status) == 0 ? static_cast<int>(status.st_mode & 0666) : 0600;
  const auto write = [&](const std::string& copy, int copy_mode) {
    ::chmod(copy.c_str(), copy_mode);
    write_atomically(copy, text, copy_mode);
  };
  try {
    write(path + ".previous", mode | S_IWUSR);
  } catch (const Error& error) {
    if (spare_folder.empty()) {
      throw Error(
          "the site was not saved, since its previous version cannot be kept: {}. Let rftrack write to "
          "that folder, or give it a state directory",
          error.what());
    }
    const std::string copy =
        std::filesystem::path(spare_folder) / std::filesystem::path(path + ".previous").filename();
    write(copy, S_IRUSR | S_IWUSR);
    log_info("the previous site file is kept as {}", copy);
  }
}

bool write_over(const Descriptor& file, std::string_view text) {
  for (size_t at = 0; at < text.size();) {
    const ssize_t count = ::pwrite(file.get(), text.data() + at, text.size() - at, static_cast<off_t>(at));
    if (count < 0 && errno != EINTR) return false;
    if (count > 0) at += count;
  }
  return ::ftruncate(file.get(), static_cast<off_t>(text.size())) == 0 && ::fsync(file.get()) == 0;
}

/// The file is not emptied first, so on a full disk its old text still has room to go back.
void write_in_place(const std::string& path, const std::string& text, const std::string& previous) {
  const Descriptor file(::open(path.c_str(), O_WRONLY | O_CLOEXEC));
  if (!file) throw_file_error("write", path, errno);
  if (write_over(file, text)) return;
  const int error_number = errno;
  write_over(file, previous);
  throw_file_error("write", path, error_number);
}

}  // namespace

LoadedSite SiteSource::load() const {
  return parse(read_file(path_, kMaxSiteFileBytes));
}

LoadedSite SiteSource::parse(std::string text) const {
  Site site = parse_site(text, path_, site_folder(path_));
  overrides_(site);
  check_filter_name(site.tracker.filter);
  return {std::move(site), std::move(text)};
}

void SiteSource::save(const std::string& text, const std::string& text_in_force,
                      const std::string& spare_folder) const {
  const std::string previous = read_file(path_, kMaxSiteFileBytes);
  if (previous != text_in_force) {
    throw Error("{} was edited since it was loaded; reload it first (systemctl reload rftrack, or SIGHUP)",
                path_);
  }
  if (text == previous) return;
  if (::access(path_.c_str(), W_OK) != 0) {
    const std::string cause = errno_text();
    throw Error(
        "cannot write {}: {}; let rftrack's user write to it, and in a container mount it without ':ro'",
        path_, cause);
  }
  const auto password_in = [this](const std::string& site_text) {
    return parse_site(site_text, path_).mqtt.value_or(MqttSettings()).password;
  };
  const std::string password = password_in(text);
  const bool has_new_password = !password.empty() && password != password_in(previous);
  if (has_new_password) hide_from_others(path_);
  keep_previous(path_, previous, spare_folder);
  try {
    write_atomically(path_, text);
  } catch (const Error&) {
    // A mount point cannot be renamed over, and a read-only folder has no room for the new file.
    write_in_place(path_, text, previous);
  }
  if (has_new_password) hide_from_others(path_);  // If it was another user's, it is ours only now.
}

bool same_tracking(const Site& a, const Site& b) {
  // The model is compared by its contents, not by its path.
  TrackerSettings tracker = b.tracker;
  tracker.model = a.tracker.model;
  return same_places(a.nodes, b.nodes) && a.can_track() == b.can_track() && same_walls(a, b) &&
         a.network == b.network && a.tracker == tracker && a.exits == b.exits &&
         same_parameters(a.filter_parameters, b.filter_parameters) &&
         same_parameters(a.model_parameters, b.model_parameters);
}

void log_site_warnings(const Site& site) {
  for (const std::string& fault : site.plan_faults) log_warning("{}", fault);
  for (const std::string& warning : site.warnings) log_warning("{}", warning);
  if (const std::string unplaced = describe_unplaced(site); !unplaced.empty()) log_warning("{}", unplaced);
}

bool same_network(const Site& a, const Site& b) {
  return a.network == b.network &&
         std::ranges::equal(a.listed_nodes(), b.listed_nodes(), {}, &Node::id, &Node::id);
}

std::string without_connections(const LoadedSite& loaded) {
  const std::string text = decode_text(loaded.text);
  try {
    return keep_tracking_sections(text, loaded.site);
  } catch (const std::runtime_error&) {
    return keep_tracking_sections(repair_site_text(text), loaded.site);
  }
}

}  // namespace rftrack
