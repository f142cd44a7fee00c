#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "input/input_summary.h"
#include "input/logs/text_line.h"
#include "input/row.h"

namespace rftrack {

/// Turns the lines of one text format into rows, and dates them.
class TextRows {
 public:
  virtual ~TextRows() = default;

  /// Takes a line that fits the format and has the log's width.
  virtual void add(std::span<const double> numbers) = 0;

  virtual void finish() {}

  /// Adds what did not fit the lines around it, and what the log's clock shows.
  virtual void describe(InputSummary& summary) const = 0;
};

/// The report of the node with this id, from the RSS fields of its line.
Frame make_frame(int sender, int channel, std::span<const double> rss);

/// Channel numbers for logs that give only places in the hop order: the site's, then the unused ones.
std::vector<int> channels_by_place(const Site& site);

/// Adds to `step` as many whole rounds as best fill `passed_slots`.
int with_lost_rounds(int step, double passed_slots, int round_slots);

/// `first_lines` are samples of one width. Throws an Error that names `source_name` if they are past the
/// limits, or cannot be read with this site.
std::unique_ptr<TextRows> make_text_rows(TextFormat format,
                                         const std::vector<std::vector<double>>& first_lines,
                                         const Site& site, const std::string& source_name, RowHandler on_row);

}  // namespace rftrack
