#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace rftrack {

/// Throws UsageError if `output`, the value of `flag`, is one of the input files under any name.
void refuse_to_overwrite(std::string_view flag, const std::string& output,
                         const std::vector<std::string>& inputs);

}  // namespace rftrack
