#pragma once

#include <cstdint>
#include <optional>

namespace rftrack {

/// Why a track started or ended.
enum class Reason : uint8_t {
  kDetected,      ///< The filter does not say more.
  kCameIn,        ///< At an exit.
  kAppeared,      ///< In motion, and not at an exit.
  kAlreadyThere,  ///< At rest, as after a start or an outage.
  kSignsOfLife,   ///< Breathing or fidgets, with no baseline to go by.
  kLeft,          ///< At an exit.
  kWentOutdoors,
  kNoEvidence,
  kFurniture,
  kTooSmall,
  kCalibrated,
  kReloaded,
  kOutOfSight,  ///< Too few links are heard.
  kInSight,     ///< Enough are heard again.
};

/// What the links showed at a track's place (docs/tracking.md).
struct Evidence {
  float motion = 0;     ///< Size of the steps. An adult who walks has about 1.
  float offset = 0;     ///< Size of the changes from the baseline. An adult has 1 to 4.
  float shadow_db = 0;  ///< The fall in RSS on the direct paths.
  float breathing = 0;  ///< Log-likelihood ratio, since the person came to rest.
};

struct Explanation {
  Reason reason = Reason::kDetected;
  std::optional<Evidence> evidence;
};

}  // namespace rftrack
