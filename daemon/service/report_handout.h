#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

#include "outputs/output.h"

namespace rftrack {

/// Makes a report and gives it out in parts, for the control socket. requests.h has the exchange.
class ReportHandout {
 public:
  /// `request` starts with `requests::kReport`.
  std::string answer(std::string_view request, Control& control);

  /// Call it now and then. It frees a report that is no longer being fetched.
  void forget_if_abandoned();

 private:
  std::string start(Control& control);

  uint64_t number_ = 0;
  bool making_ = false;
  std::optional<std::string> bytes_;
  std::string failure_;
  std::chrono::steady_clock::time_point last_asked_;
};

}  // namespace rftrack
