#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "analysis/track.h"

namespace rftrack {

constexpr std::string_view kTrackHeader = "t,person,x,y,vx,vy,cov_xx,cov_xy,cov_yy\n";
constexpr std::string_view kTruthHeader = "t,person,x,y\n";

/// The lines of a track file for one instant; none if nobody is there.
std::string track_rows(double t_s, std::span<const Person> people);
std::string truth_rows(double t_s, std::span<const Person> people);

// The readers take CSV as editors and spreadsheets save it, with columns in any order. `person` may be
// left out, and may hold names. They throw an Error that names the file, the line and what to do.

/// A track or truth file. It may have no rows, and its rows may be in any order.
Track read_track(const std::string& path);
Track parse_track(std::string_view bytes, const std::string& source_name);

/// The truth of one person, for training. Instants with several people are left out.
std::vector<TimedPoint> read_truth(const std::string& path);

/// At least two points `t,x,y`, in walking order.
std::vector<TimedPoint> read_route(const std::string& path);

}  // namespace rftrack
