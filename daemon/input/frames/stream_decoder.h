#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "input/column.h"
#include "input/input_summary.h"

namespace rftrack {

/// A base station's frames or a hub's link lines in, columns out. No input makes it throw, nothing is
/// allocated per frame or line, and the columns do not depend on how the bytes are split between calls.
class StreamDecoder {
 public:
  /// With a site that has no nodes, a node's index is its id less one.
  StreamDecoder(const Site& site, std::function<void(const Column&)> on_column);
  ~StreamDecoder();

  /// `arrival_s` is on a monotonic clock with any origin. It bridges restarts and long gaps, which take no
  /// time without it. Link lines are looked for only if it is given, since they may have no other clock.
  void feed(std::string_view bytes, std::optional<double> arrival_s = std::nullopt);

  /// The port was reopened or bytes were dropped: half a frame is forgotten. Filter time goes on.
  void interrupt();

  /// The input ends: gives out the unfinished columns.
  void finish();

  /// Goes on with a reloaded site, in the same filter time.
  void set_site(const Site& site);

  /// Frames or lines that were used.
  uint64_t frames() const;

  /// Why the stream cannot be tracked as it should, and what to do; empty if all is well. Decoding goes on
  /// with whatever does fit the site. This and `summary` allocate, so call them about once a second.
  std::string problem() const;

  InputSummary summary() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace rftrack
