#pragma once

#include "base/text.h"
#include "input/links/link_log.h"

namespace rftrack {

/// A hub's bytes in, columns out: link lines as they come live, joined at any point and with chatter between.
class LineStream {
 public:
  LineStream(const Site& site, ColumnHandler on_column);

  void set_site(const Site& site);

  void feed(std::string_view bytes, double arrival_s);

  /// The stream breaks or ends here: half a line is forgotten, and the unfinished columns are given out.
  void interrupt();
  void finish();

  /// Measurements since the last break.
  uint64_t recent_records() const { return used_lines_; }
  uint64_t records() const { return log_.records(); }

  /// Why the stream cannot be tracked as it should, and what to do; empty if all is well.
  std::string problem() const;

  InputSummary summary() const;

 private:
  void on_line(std::string_view line, uint64_t number);
  void start_splitting();

  LinkLog log_;
  LineSplitter splitter_;
  double arrival_s_ = 0;
  uint64_t skipped_lines_ = 0;

  // Since the last break.
  uint64_t used_lines_ = 0;
  uint64_t misfit_lines_ = 0;  ///< Only those that are text, and not frames that were never found.
  std::string last_misfit_;
  std::string misfit_cause_;
};

}  // namespace rftrack
