#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace rftrack {

/// The choice that `word` is most likely a slip for, or empty if none is near.
std::string closest_choice(std::string_view word, const std::vector<std::string_view>& choices);

/// Advice on an unknown word: "did you mean 'nodes'?", or else "use one of: a, b, c".
std::string suggest(std::string_view word, const std::vector<std::string_view>& choices);
std::string suggest(std::string_view word, const std::vector<std::string>& choices);

}  // namespace rftrack
