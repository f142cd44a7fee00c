#include "base/version.h"

namespace rftrack {

const char* version() {
  return RFTRACK_VERSION;
}

}  // namespace rftrack
