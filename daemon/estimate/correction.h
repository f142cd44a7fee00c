#pragma once

namespace rftrack {

/// A node whose coordinates change by up to this much, on the same floor, counts as measured again and not as
/// moved, so what was learned on its links stays.
constexpr double kLargestCorrectionM = 0.5;

}  // namespace rftrack
