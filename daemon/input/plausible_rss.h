#pragma once

namespace rftrack {

/// No radio reports more, so a value above this is damaged or is something else, such as a link quality.
constexpr double kStrongestRssDbm = 20;

/// A 2.4 GHz radio hears nothing this weak.
constexpr double kWeakestDongleRssDbm = -110;

}  // namespace rftrack
