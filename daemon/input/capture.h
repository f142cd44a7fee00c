#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "base/progress.h"
#include "input/column.h"
#include "input/input_summary.h"

namespace rftrack {

/// A capture's bytes in, columns out. It tells the formats apart by content, in bounded memory. It throws
/// Error for a capture that is empty, of no known format, past the limits, or not of this site.
class CaptureDecoder {
 public:
  /// With a site that has no nodes, a node's index is its id less one.
  CaptureDecoder(const Site& site, const std::string& source_name,
                 const std::function<void(const Column&)>& on_column);
  ~CaptureDecoder();

  void feed(std::string_view bytes);

  /// Gives out the unfinished columns.
  InputSummary finish();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

/// Streams a file through a CaptureDecoder; "-" is standard input. It may be gzipped. A recording's events
/// are passed over. Show the user `input_warnings` of the result.
InputSummary read_capture(const std::string& path, const Site& site,
                          const std::function<void(const Column&)>& on_column,
                          const Progress& progress = ignore_progress);

/// All the columns of a capture at once, for learning.
std::vector<Column> read_columns(const std::string& path, const Site& site, InputSummary* summary = nullptr,
                                 const Progress& progress = ignore_progress);

}  // namespace rftrack
