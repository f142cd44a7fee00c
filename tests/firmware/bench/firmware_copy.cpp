#include "firmware/bench/firmware_copy.h"

#include <dlfcn.h>
#include <sys/mman.h>
#include <unistd.h>

#include <string>

#include "base/error.h"
#include "base/files.h"

namespace rftrack::bench {

// The loader shares one copy among all who open the same file, so each gets a file of its own.
FirmwareCopy::FirmwareCopy() : descriptor_(memfd_create("firmware", MFD_CLOEXEC)) {
  static const std::string image = read_file(FIRMWARE_LIBRARY, 1 << 26);
  if (write(descriptor_, image.data(), image.size()) != static_cast<ssize_t>(image.size())) {
    throw Error("cannot copy {}", FIRMWARE_LIBRARY);
  }
  library_ = dlopen(fmt::format("/proc/self/fd/{}", descriptor_).c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library_ == nullptr) throw Error("cannot load {}: {}", FIRMWARE_LIBRARY, dlerror());
  start = reinterpret_cast<decltype(start)>(dlsym(library_, "dongle_start"));
  poll = reinterpret_cast<decltype(poll)>(dlsym(library_, "dongle_poll"));
}

FirmwareCopy::~FirmwareCopy() {
  dlclose(library_);
  close(descriptor_);
}

}  // namespace rftrack::bench
