#pragma once

#include <memory>

#include "input/logs/text_rows.h"

namespace rftrack {

/// Reads `node from 0, N RSS, hour, minute, second`.
///
/// The clock is too coarse to date a row, so rows are spaced by `slot_ms`, and the clock bridges long gaps.
/// If the first seconds show that `slot_ms` is wrong, the clock sets the pace too.
std::unique_ptr<TextRows> make_node_rows(const Site& site, RowHandler on_row);

}  // namespace rftrack
