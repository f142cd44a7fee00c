#pragma once

#include <array>

namespace rftrack {

/// The hop order of a new network whose site file names no channels. Far-apart channels come first, so that
/// any number of them spans the band. Dongles store it, so a change would split a network that gains a node.
constexpr std::array kDefaultChannels{26, 11, 21, 16, 24, 13, 19, 15, 25, 12, 22, 17, 23, 14, 20, 18};

}  // namespace rftrack
