#pragma once

#include <span>
#include <string_view>

namespace rftrack::web {

struct PageFile {
  std::string_view name;
  std::string_view text;
};

/// The files of page/, which CMakeLists.txt builds into the program.
std::span<const PageFile> page_files();

}  // namespace rftrack::web
