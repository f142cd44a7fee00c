#include "analysis/track_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <iterator>
#include <map>

#include "base/error.h"
#include "base/text.h"

namespace rftrack {
namespace {

enum Field { kT, kX, kY, kPerson, kCovXx, kCovXy, kCovYy, kFloor, kFields };
constexpr std::array<std::string_view, kFields> kNames{"t",      "x",      "y",      "person",
                                                       "cov_xx", "cov_xy", "cov_yy", "floor"};

constexpr int kMaxTitleLines = 20;
constexpr double kMaxTimeS = 1e10;
constexpr double kMaxPlaceM = 1e8;

/// "Time (s)" is t, and "X [m]" is x. A name with any other unit stays as it is, and so goes unknown.
std::string plain_name(std::string_view heading) {
  std::string name = lower_case(heading);
  std::erase_if(
      name, [](char letter) { return std::string_view(" #_([])").find(letter) != std::string_view::npos; });
  if (name == "time" || name == "times" || name == "ts") return "t";
  if (name == "xm" || name == "ym") name.pop_back();
  if (name.starts_with("cov")) return fmt::format("cov_{}", name.substr(3));
  return name;
}

/// Takes the lines of a track, truth or route file.
class TrackParser {
 public:
  /// `needs_nodes`: every row must be on a floor that has nodes.
  TrackParser(std::string source_name, const Site& site, bool needs_nodes = false)
      : source_(std::move(source_name)),
        storeys_(site.storeys()),
        named_(site.floors),
        needs_nodes_(needs_nodes) {}

  LineHandler handler() {
    return [this](std::string_view line, uint64_t number) {
      line_ = number;
      if (separator_ == 0) {
        find_header(line);
      } else if (!is_comment(trim(line))) {
        add_row(split_fields(line, separator_));
      }
    };
  }

  /// In the file's order.
  Track finish() {
    if (separator_ == 0) throw_no_header();
    return std::move(rows_);
  }

  /// The first line whose time is not after that of the row before, or 0.
  uint64_t first_late_line() const { return first_late_line_; }

  bool knows_floors() const { return column_[kFloor] >= 0 || storeys_.size() == 1; }

 private:
  [[noreturn]] void throw_no_header() const {
    throw Error(
        "{} has no header that names the columns t (seconds), x and y (metres); start it with the line "
        "'t,person,x,y'",
        source_);
  }

  /// A spreadsheet's "#N/A" at the start of a row is none.
  bool is_comment(std::string_view line) const {
    return line.starts_with("# ") ||
           (line.starts_with('#') && line.find(separator_) == std::string_view::npos);
  }

  void find_header(std::string_view line) {
    const char separator = detect_separator(line);
    header_ = split_fields(line, separator);
    std::array<int, kFields> count{};
    column_.fill(-1);
    for (size_t column = 0; column < header_.size(); ++column) {
      const auto field =
          std::find(kNames.begin(), kNames.end(), plain_name(header_[column])) - kNames.begin();
      if (field == kFields) continue;
      column_[field] = static_cast<int>(column);
      ++count[field];
    }
    if (count[kT] == 0 || count[kX] == 0 || count[kY] == 0) {
      if (++title_lines_ > kMaxTitleLines) throw_no_header();
      return;
    }
    if (const auto most = std::max_element(count.begin(), count.end()); *most > 1) {
      throw Error("{}, line {}: two columns are named '{}'; rename one", source_, line_,
                  kNames[most - count.begin()]);
    }
    if (needs_nodes_ && !knows_floors()) {
      throw Error("{}, line {}: there is no 'floor' column, but the site has floors {}; add one", source_,
                  line_, floor_numbers());
    }
    separator_ = separator;
  }

  std::string floor_numbers() const {
    std::vector<int> numbers(storeys_.size());
    std::ranges::transform(storeys_, numbers.begin(), &Floor::number);
    return join_numbers(numbers);
  }

  std::string_view text(const std::vector<std::string>& fields, Field field) const {
    const int column = column_[field];
    return column >= 0 && column < static_cast<int>(fields.size()) ? fields[column] : std::string_view();
  }

  double number(const std::vector<std::string>& fields, Field field, double limit) const {
    const std::string_view given = text(fields, field);
    if (given.empty()) {
      throw Error("{}, line {}: '{}' is missing; fill it in or remove the line", source_, line_,
                  kNames[field]);
    }
    // Where commas part the fields, one inside quotes could as well mark thousands.
    const std::optional<double> value = parse_number(given, separator_ != ',');
    if (!value || std::abs(*value) > limit) {
      throw Error("{}, line {}: '{}' is {}; give a number such as 1.5, no larger than {:g}", source_, line_,
                  kNames[field], quote_text(given), limit);
    }
    return *value;
  }

  /// People keep their numbers; those with names get negative ones.
  int person(const std::vector<std::string>& fields) {
    if (column_[kPerson] < 0) return 1;
    const std::string_view given = text(fields, kPerson);
    if (given.empty())
      throw Error("{}, line {}: 'person' is missing; give a number or a name", source_, line_);
    const std::optional<double> id = parse_number(given, true);
    if (id && *id >= 0 && *id <= 1e9 && *id == std::floor(*id)) return static_cast<int>(*id);
    return names_.try_emplace(lower_case(given), -1 - static_cast<int>(names_.size())).first->second;
  }

  int floor(const std::vector<std::string>& fields) const {
    const std::string_view given = text(fields, kFloor);
    const std::optional<double> value = parse_number(given, separator_ != ',');
    if (value && std::abs(*value) <= 1e6 && *value == std::floor(*value)) return static_cast<int>(*value);
    for (const Floor& listed : named_) {
      if (!given.empty() && lower_case(listed.name) == lower_case(given)) return listed.number;
    }
    // With one floor, a blank or a word can only mean that one.
    if (storeys_.size() == 1 && !value) return storeys_.front().number;
    if (column_[kFloor] < 0) return 0;
    throw Error("{}, line {}: 'floor' is {}; give a whole number, or a name from the site file's 'floors'",
                source_, line_, given.empty() ? "missing" : quote_text(given));
  }

  void add_row(std::vector<std::string> fields) {
    if (fields == header_) return;  // Files that were joined.
    while (!fields.empty() && fields.back().empty()) fields.pop_back();
    if (fields.empty()) return;
    if (fields.size() > header_.size()) {
      throw Error(
          "{}, line {}: {} fields, but the header names {}; write decimals with a point, or name every "
          "column",
          source_, line_, fields.size(), header_.size());
    }
    TrackRow row{number(fields, kT, kMaxTimeS),
                 person(fields),
                 {number(fields, kX, kMaxPlaceM), number(fields, kY, kMaxPlaceM)}};
    row.floor = floor(fields);
    if (needs_nodes_ && std::ranges::find(storeys_, row.floor, &Floor::number) == storeys_.end()) {
      throw Error(
          "{}, line {}: floor {} has no nodes (they are on {} {}); correct the floor, or remove the line",
          source_, line_, row.floor, storeys_.size() == 1 ? "floor" : "floors", floor_numbers());
    }
    if (!text(fields, kCovXx).empty() && column_[kCovXy] >= 0 && column_[kCovYy] >= 0) {
      constexpr double kMaxM2 = kMaxPlaceM * kMaxPlaceM;
      row.covariance_m2 = {number(fields, kCovXx, kMaxM2), number(fields, kCovXy, kMaxM2),
                           number(fields, kCovYy, kMaxM2)};
    }
    if (column_[kPerson] < 0 && !rows_.empty() && row.t_s == rows_.back().t_s &&
        (row.position_m != rows_.back().position_m || row.floor != rows_.back().floor)) {
      throw Error("{}, line {}: a second place at the same time; mend the time, or add a 'person' column",
                  source_, line_);
    }
    if (first_late_line_ == 0 && !rows_.empty() && row.t_s <= rows_.back().t_s) first_late_line_ = line_;
    rows_.push_back(row);
  }

  std::string source_;
  std::vector<Floor> storeys_;
  std::vector<Floor> named_;
  bool needs_nodes_;
  uint64_t line_ = 0;
  int title_lines_ = 0;
  char separator_ = 0;  ///< 0 until the header.
  std::vector<std::string> header_;
  std::array<int, kFields> column_{};
  std::map<std::string, int> names_;
  Track rows_;
  uint64_t first_late_line_ = 0;
};

Track in_time_order(Track rows) {
  const auto earlier = [](const TrackRow& a, const TrackRow& b) { return a.t_s < b.t_s; };
  if (!std::is_sorted(rows.begin(), rows.end(), earlier)) std::stable_sort(rows.begin(), rows.end(), earlier);
  return rows;
}

std::string line_end(int floor, bool with_floor) {
  return with_floor ? fmt::format(",{}\n", floor) : "\n";
}

}  // namespace

std::string header_line(std::string_view header, bool with_floor) {
  std::string line(header);
  if (with_floor) line.insert(line.size() - 1, ",floor");
  return line;
}

std::string track_rows(double t_s, std::span<const Person> people, bool with_floor) {
  std::string rows;
  for (const Person& person : people) {
    const auto [xx, xy, yy] = person.covariance_m2;
    fmt::format_to(std::back_inserter(rows), "{:.4f},{},{:.3f},{:.3f},{:.3f},{:.3f},{:.5g},{:.5g},{:.5g}{}",
                   t_s, person.id, person.position_m.x, person.position_m.y, person.velocity_m_s.x,
                   person.velocity_m_s.y, xx, xy, yy, line_end(person.floor, with_floor));
  }
  return rows;
}

std::string truth_rows(double t_s, std::span<const Person> people, bool with_floor) {
  std::string rows;
  for (const Person& person : people) {
    fmt::format_to(std::back_inserter(rows), "{:.3f},{},{:.3f},{:.3f}{}", t_s, person.id, person.position_m.x,
                   person.position_m.y, line_end(person.floor, with_floor));
  }
  return rows;
}

TrackFile read_track(const std::string& path, const Site& site) {
  TrackParser parser(path, site);
  for_each_line(path, parser.handler());
  return {in_time_order(parser.finish()), parser.knows_floors()};
}

Track parse_track(std::string_view bytes, const std::string& source_name, const Site& site) {
  TrackParser parser(source_name, site);
  LineSplitter lines;
  lines.feed(bytes, parser.handler());
  lines.finish(parser.handler());
  return in_time_order(parser.finish());
}

std::vector<TimedPoint> read_truth(const std::string& path, const Site& site) {
  TrackParser parser(path, site, true);
  for_each_line(path, parser.handler());
  const Track rows = in_time_order(parser.finish());
  std::vector<TimedPoint> points;
  for (auto first = rows.begin(); first != rows.end();) {
    const auto end =
        std::find_if(first, rows.end(), [&](const TrackRow& row) { return row.t_s != first->t_s; });
    if (std::all_of(first, end, [&](const TrackRow& row) { return row.person == first->person; })) {
      points.push_back({first->t_s, first->position_m, first->floor});
    }
    first = end;
  }
  if (points.empty())
    throw Error("{} has no time at which one person is alone; add rows 't,person,x,y'", path);
  return points;
}

std::vector<TimedPoint> read_route(const std::string& path, const Site& site) {
  TrackParser parser(path, site, true);
  for_each_line(path, parser.handler());
  std::vector<TimedPoint> points;
  for (const TrackRow& row : parser.finish()) points.push_back({row.t_s, row.position_m, row.floor});
  if (parser.first_late_line() != 0) {
    throw Error("{}, line {}: the time is not after the one before; list a route's points in walking order",
                path, parser.first_late_line());
  }
  if (points.size() < 2) throw Error("{} has fewer than two points; add rows 't,x,y'", path);
  return points;
}

}  // namespace rftrack
