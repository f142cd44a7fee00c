#pragma once

#include <string>

#include "site/site.h"

namespace rftrack {

/// Where to open the page, with the token if there is one. It goes by the first of `hosts` if the page
/// listens on every address, or else by the address on which this machine reaches its router.
std::string page_address(const WebSettings& web);

/// Lines of block characters. With `colour` it is dark on light, whatever the terminal's own colours;
/// without, it is for a dark terminal.
std::string qr_code(const std::string& text, bool colour);

}  // namespace rftrack
