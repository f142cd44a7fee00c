#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "analysis/track.h"
#include "site/site.h"

namespace rftrack {

constexpr std::string_view kTrackHeader = "t,person,x,y,vx,vy,cov_xx,cov_xy,cov_yy\n";
constexpr std::string_view kTruthHeader = "t,person,x,y\n";

// `with_floor` adds a last column, for a site with several floors.

/// One of the headers above.
std::string header_line(std::string_view header, bool with_floor);

/// The lines of a track file for one instant; none if nobody is there.
std::string track_rows(double t_s, std::span<const Person> people, bool with_floor = false);
std::string truth_rows(double t_s, std::span<const Person> people, bool with_floor = false);

// The readers take CSV as editors and spreadsheets save it, with columns in any order. `person` may be
// left out, and may hold names. `floor` holds numbers, or the names of the site's floors; where it is left
// out and the site has one floor, that is the floor. They throw an Error that names the file, the line and
// what to do.

struct TrackFile {
  Track rows;
  bool knows_floors = false;  ///< If not, every row is on floor 0.
};

/// A track or truth file. It may have no rows, and its rows may be in any order. `site` may have no nodes.
TrackFile read_track(const std::string& path, const Site& site);
Track parse_track(std::string_view bytes, const std::string& source_name, const Site& site = {});

// These two refuse a file that leaves the floor open, or names one that has no nodes.

/// The truth of one person, for training. Instants with several people are left out.
std::vector<TimedPoint> read_truth(const std::string& path, const Site& site);

/// At least two points `t,x,y`, in walking order.
std::vector<TimedPoint> read_route(const std::string& path, const Site& site);

}  // namespace rftrack
