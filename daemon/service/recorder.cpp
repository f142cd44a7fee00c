#include "service/recorder.h"

#include <fcntl.h>
#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>

#include "base/error.h"
#include "base/files.h"
#include "base/logging.h"

namespace rftrack {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

constexpr auto kWriteInterval = 1s;
constexpr int kWritesPerSync = 5;
constexpr size_t kMaxPendingBytes = 16 << 20;  ///< Reserved, but not touched until the disk stalls.

void keep_earlier_file(const std::string& path) {
  std::error_code failure;
  if (!fs::is_regular_file(path, failure) || fs::file_size(path, failure) == 0) return;
  const std::string file = fs::is_symlink(path) ? fs::canonical(path).string() : path;
  std::string kept;
  for (int number = 1; kept.empty() || fs::exists(kept); ++number) kept = fmt::format("{}.{}", file, number);
  if (::rename(file.c_str(), kept.c_str()) != 0) throw_file_error("rename", file, errno);
  log_info("the earlier {} is now {}", file, kept);
}

}  // namespace

void Recorder::open(const std::string& path, uint64_t max_bytes) {
  keep_earlier_file(path);
  file_ = Descriptor(
      ::open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_NONBLOCK | O_CLOEXEC | O_NOCTTY, 0640));
  if (!file_) throw_file_error("record to", path, errno);
  path_ = path;
  max_bytes_ = max_bytes;
  pending_.bytes.reserve(kMaxPendingBytes);
  append_recording_header(pending_.bytes);
  accepting_ = true;
  log_info("recording to {}, up to {:g} MB", path, static_cast<double>(max_bytes) / 1e6);
  thread_ = std::thread([this] { write_until_closed(); });
  ::pthread_setname_np(thread_.native_handle(), "recorder");
}

Recorder::~Recorder() {
  if (!thread_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  closing_changed_.notify_one();
  thread_.join();
}

void Recorder::add(const Record& record) {
  const std::lock_guard lock(mutex_);
  if (pending_.bytes.size() + record.payload.size() + kRecordOverheadBytes > kMaxPendingBytes)
    accepting_ = false;
  if (accepting_) append_record(record, pending_.bytes);
  last_arrival_us_ = record.arrival_us;
}

void Recorder::add_event(RunEvent event) {
  const std::lock_guard lock(mutex_);
  if (accepting_) pending_.events.push_back({pending_.bytes.size(), last_arrival_us_, std::move(event)});
}

std::string Recorder::problem() const {
  const std::lock_guard lock(mutex_);
  return problem_;
}

void Recorder::write_until_closed() {
  Batch batch;
  batch.bytes.reserve(kMaxPendingBytes);
  try {
    for (int round = 1;; ++round) {
      std::unique_lock lock(mutex_);
      const bool closing = closing_changed_.wait_for(lock, kWriteInterval, [this] { return closing_; });
      const bool overflowed = !accepting_;
      std::swap(batch, pending_);
      lock.unlock();

      write(batch);
      batch.bytes.clear();
      batch.events.clear();
      if (overflowed) throw Error("the disk of {} is too slow", path_);
      if (closing) break;
      if (round % kWritesPerSync == 0) ::fdatasync(file_.get());
    }
  } catch (const Error& error) {
    const std::string problem =
        fmt::format("the recording has ended, and tracking goes on: {}", error.what());
    log_warning("{}", problem);
    const std::lock_guard lock(mutex_);
    problem_ = problem;
  }
  ::fdatasync(file_.get());
  const std::lock_guard lock(mutex_);
  accepting_ = false;
}

void Recorder::write(const Batch& batch) {
  const std::string_view bytes = batch.bytes;
  size_t done = 0;
  for (const auto& [offset, arrival_us, event] : batch.events) {
    write(bytes.substr(done, offset - done));
    done = offset;
    std::string record;
    append_record({RecordKind::kEvent, arrival_us, encode_event(event)}, record);
    write(record);
  }
  write(bytes.substr(done));
}

void Recorder::write(std::string_view bytes) {
  // The room that is left may not fit a 32-bit size_t.
  const std::string_view part =
      bytes.substr(0, std::min<uint64_t>(bytes.size(), max_bytes_ - written_bytes_));
  if (file_.write({reinterpret_cast<const uint8_t*>(part.data()), part.size()}, 2s) != part.size()) {
    throw_file_error("write", path_, errno);
  }
  written_bytes_ += part.size();
  if (part.size() < bytes.size()) throw Error("{} has reached its limit, which --record-max-mb sets", path_);
}

}  // namespace rftrack
