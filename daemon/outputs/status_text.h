#pragma once

#include <string>

#include "outputs/output.h"

namespace rftrack {

/// Such as "tracking" or "waiting: /dev/rftrack is silent".
std::string state_text(const Status& status);

/// What `rftrack status` prints.
std::string status_text(const std::string& site_name, const Status& status);

}  // namespace rftrack
