#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <utility>

namespace rftrack {

/// A failure that the user can mend. The text names the file, the line or key, and what to do.
class Error : public std::runtime_error {
 public:
  template <typename... Args>
  explicit Error(fmt::format_string<Args...> text, Args&&... args)
      : std::runtime_error(fmt::format(text, std::forward<Args>(args)...)) {}
};

/// A wrong call, which exits with 2 instead of 1.
class UsageError : public Error {
 public:
  using Error::Error;
};

}  // namespace rftrack
