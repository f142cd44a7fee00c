#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "input/input_summary.h"
#include "input/rss_matrix.h"

namespace rftrack {

/// Link lines in, columns out, from a file or live. docs/link-lines.md describes them. No line makes it
/// throw.
class LinkLog {
 public:
  /// With a site that has no nodes, a node's index is its id less one.
  LinkLog(const Site& site, ColumnHandler on_column);
  ~LinkLog();

  /// Goes on with a reloaded site, in the same filter time.
  void set_site(const Site& site);

  enum class Use { kMeasurement, kHarmless, kMisfit };

  /// `arrival_s` is on a monotonic clock, for a line that comes live.
  Use add(std::string_view line, std::optional<double> arrival_s = std::nullopt);

  /// Takes a line whose start may be missing, if it is a header or shows that it is whole.
  void add_first(std::string_view line, std::optional<double> arrival_s);

  /// The input ends or breaks here. What follows keeps the header, but may have another clock and pace.
  void flush();

  /// Measurements so far, heard or not.
  uint64_t records() const;

  /// Why the newest line was a misfit, as in "its RSS is ...". Empty if nothing says that it is a link line.
  const std::string& misfit() const;

  /// Why the lines cannot be used with any site, and how they disagree with this one. Empty if all is well.
  std::string fault() const;
  std::string mismatch() const;

  InputSummary summary() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace rftrack
