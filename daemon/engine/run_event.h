#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "estimate/knowledge.h"

namespace rftrack {

/// Something besides bytes that steered a live run. A recording holds it in its place among them.
struct RunEvent {
  /// The numbers are stored.
  enum class Kind : uint8_t {
    kStart = 1,      ///< A new tracker, for this site and from `known`.
    kSite = 2,       ///< A reload that the tracker survived.
    kCalibrate = 3,  ///< The home is empty now.
    kAdopt = 4,      ///< `known.model` came from outside.
    kPostpone = 5,   ///< The learner was not ready at `transmission`, which comes later in the recording.
  };

  Kind kind = Kind::kCalibrate;
  uint64_t transmission = 0;  ///< Counted from 0.
  std::string site_text;
  std::string filter;  ///< The command line may have overruled the text.
  Knowledge known;
};

/// docs/running.md gives the layout.
std::string encode_event(const RunEvent& event);

/// Throws Error, naming `source`, for one that is damaged or from a newer release.
RunEvent decode_event(std::string_view bytes, const std::string& source);

}  // namespace rftrack
