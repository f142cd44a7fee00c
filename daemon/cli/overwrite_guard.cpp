#include "cli/overwrite_guard.h"

#include <filesystem>

#include "base/error.h"

namespace rftrack {

void refuse_to_overwrite(std::string_view flag, const std::string& output,
                         const std::vector<std::string>& inputs) {
  for (const std::string& input : inputs) {
    std::error_code missing;
    if (std::filesystem::is_regular_file(input, missing) &&
        std::filesystem::equivalent(input, output, missing)) {
      throw UsageError("{} would overwrite {}, which is an input; name another file", flag, input);
    }
  }
}

}  // namespace rftrack
