#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "site/site.h"

namespace rftrack::fuzz {

// Each target defines these two.

/// Sound inputs to start from.
std::vector<std::string> seeds();

/// Any exception that escapes is a finding, so a target catches only the Error that bad input may cause.
void test_input(std::string_view input);

/// Stops the run, as a finding, unless the promise holds.
void require(bool holds, const char* promise);

/// Removes the first byte, which targets use to choose a mode, and returns it; 0 at the end.
unsigned take_byte(std::string_view& input);

/// Four nodes round a square metre, on two channels.
Site small_site();

}  // namespace rftrack::fuzz
