#include "base/descriptor.h"

#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

namespace rftrack {
namespace {

using Clock = std::chrono::steady_clock;

/// Returns poll's answer, or 0 if the deadline came first.
int wait_for(int descriptor, short events, Clock::time_point deadline) {
  pollfd request{descriptor, events, 0};
  int ready = 0;
  do {
    const auto left_ms = std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now()).count();
    ready = ::poll(&request, 1, static_cast<int>(std::max<int64_t>(left_ms, 0)));
  } while (ready < 0 && errno == EINTR);
  return ready > 0 ? request.revents : 0;
}

}  // namespace

Descriptor::~Descriptor() {
  if (number_ >= 0) ::close(number_);
}

std::optional<size_t> Descriptor::read(std::span<uint8_t> buffer, std::chrono::milliseconds timeout) const {
  const auto deadline = Clock::now() + timeout;
  while (const int events = wait_for(number_, POLLIN, deadline)) {
    const ssize_t count = ::read(number_, buffer.data(), buffer.size());
    if (count > 0) return count;
    if (count == 0 || (errno != EAGAIN && errno != EINTR) || (events & POLLIN) == 0) return std::nullopt;
  }
  return 0;
}

size_t Descriptor::write(std::span<const uint8_t> bytes, std::chrono::milliseconds timeout) const {
  const auto deadline = Clock::now() + timeout;
  size_t done = 0;
  while (done < bytes.size()) {
    const ssize_t count = ::write(number_, bytes.data() + done, bytes.size() - done);
    if (count > 0) {
      done += count;
    } else if ((errno != EAGAIN && errno != EINTR) || wait_for(number_, POLLOUT, deadline) != POLLOUT) {
      break;
    }
  }
  return done;
}

std::string errno_text() {
  return std::generic_category().message(errno);
}

}  // namespace rftrack
