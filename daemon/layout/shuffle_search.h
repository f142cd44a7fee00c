#pragma once

#include <vector>

#include "layout/level_model.h"

namespace rftrack {

/// Several ways to deal the nodes out among the stated places so that strong links are short, found without
/// regard to which node the site puts where. Each gives a place for each node. The same input gives the same.
std::vector<std::vector<int>> likely_shuffles(const LevelModel& model);

}  // namespace rftrack
