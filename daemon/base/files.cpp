#include "base/files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <system_error>
#include <vector>

#include "base/error.h"

namespace rftrack {
namespace {

constexpr size_t kBufferBytes = 1 << 16;

const char* advice_for(int error_number) {
  switch (error_number) {
    case ENOENT:
    case ENOTDIR:
      return "; check the path, and that its folder exists";
    case EACCES:
    case EPERM:
      return "; check its owner and permissions, and those of its folder";
    case EISDIR:
      return "; name a file, not a folder";
    case ENOSPC:
    case EDQUOT:
    case EFBIG:
      return "; free some space or choose another disk";
    case EROFS:
      return "; choose a place that can be written to";
    case EBUSY:
      return "; if it is mounted into a container by itself, mount its folder instead";
    case EEXIST:
      return "; move it away or choose another name";
    default:
      return "";
  }
}

/// Returns 0 or an `errno` value.
int write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) return errno;
    if (count > 0) bytes.remove_prefix(count);
  }
  return 0;
}

/// Makes a rename survive a power cut. Some file systems cannot, and the file is whole either way.
void sync_folder_of(const std::string& path) {
  const std::filesystem::path folder = std::filesystem::path(path).parent_path();
  const int descriptor = ::open(folder.empty() ? "." : folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return;
  ::fsync(descriptor);
  ::close(descriptor);
}

}  // namespace

void throw_file_error(std::string_view verb, const std::string& path, int error_number) {
  throw Error("cannot {} {}: {}{}", verb, path, std::generic_category().message(error_number),
              advice_for(error_number));
}

InputFile::InputFile(std::string path) : path_(std::move(path)) {
  descriptor_ = path_ == "-" ? ::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                             : ::open(path_.c_str(), O_RDONLY | O_CLOEXEC | O_NOCTTY);
  if (descriptor_ < 0) throw_file_error("read", path_, errno);
  struct stat status {};
  if (::fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode)) size_bytes_ = status.st_size;
}

InputFile::~InputFile() {
  ::close(descriptor_);
}

std::string_view InputFile::read(std::span<char> buffer) {
  for (;;) {
    const ssize_t count = ::read(descriptor_, buffer.data(), buffer.size());
    if (count >= 0) return {buffer.data(), static_cast<size_t>(count)};
    if (errno != EINTR) throw_file_error("read", path_, errno);
  }
}

std::string read_file(const std::string& path, size_t max_bytes) {
  InputFile file(path);
  const auto check_size = [&](uint64_t size_bytes) {
    if (size_bytes <= max_bytes) return;
    throw Error("{} is larger than the limit of {} bytes; check that it is the right file", path, max_bytes);
  };
  check_size(file.size_bytes().value_or(0));
  std::string bytes;
  bytes.reserve(file.size_bytes().value_or(0));
  std::vector<char> buffer(kBufferBytes);
  for (std::string_view chunk = file.read(buffer); !chunk.empty(); chunk = file.read(buffer)) {
    check_size(bytes.size() + chunk.size());
    bytes += chunk;
  }
  return bytes;
}

OutputFile::OutputFile(const std::string& path, int mode) : name_(path), path_(path) {
  struct stat status {};
  const bool exists = ::stat(path.c_str(), &status) == 0;
  if (path.empty() || path == "-" || path == "/dev/stdout") {
    name_ = "to standard output";
    descriptor_ = ::fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
  } else if (exists && !S_ISREG(status.st_mode)) {
    descriptor_ = ::open(path.c_str(), O_WRONLY | O_CLOEXEC | O_NOCTTY);
  } else {
    std::error_code unresolved;
    if (const auto target = std::filesystem::canonical(path, unresolved); !unresolved) path_ = target;
    if (exists && ::access(path_.c_str(), W_OK) != 0) throw_file_error("write", name_, errno);
    // One fixed name, so that runs which are killed leave at most one stray file between them.
    part_path_ = path_ + ".part";
    ::unlink(part_path_.c_str());
    descriptor_ = ::open(part_path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, exists ? 0600 : mode);
    if (descriptor_ >= 0 && exists) {
      // Only root may give a file away; anyone else becomes its owner.
      [[maybe_unused]] const int refused = ::fchown(descriptor_, status.st_uid, status.st_gid);
      ::fchmod(descriptor_, status.st_mode & 0777);
    }
  }
  if (descriptor_ < 0) throw_file_error("write", name_, errno);
}

OutputFile::~OutputFile() {
  if (descriptor_ < 0) return;
  if (part_path_.empty()) {
    write_all(descriptor_, buffer_);
  } else {
    ::unlink(part_path_.c_str());
  }
  ::close(descriptor_);
}

void OutputFile::write(std::string_view bytes) {
  if (buffer_.size() + bytes.size() > kBufferBytes) flush();
  if (bytes.size() <= kBufferBytes) {
    buffer_ += bytes;
  } else if (const int error_number = write_all(descriptor_, bytes)) {
    throw_file_error("write", name_, error_number);
  }
}

void OutputFile::flush() {
  const int error_number = write_all(descriptor_, buffer_);
  buffer_.clear();
  if (error_number != 0) throw_file_error("write", name_, error_number);
}

void OutputFile::close() {
  if (descriptor_ < 0) return;
  flush();
  if (!part_path_.empty()) {
    if (::fsync(descriptor_) != 0 || ::rename(part_path_.c_str(), path_.c_str()) != 0) {
      throw_file_error("write", name_, errno);
    }
    sync_folder_of(path_);
  }
  ::close(std::exchange(descriptor_, -1));
}

void write_atomically(const std::string& path, std::string_view bytes, int mode) {
  OutputFile file(path, mode);
  file.write(bytes);
  file.close();
}

void write_new_file(const std::string& path, std::string_view bytes, int mode) {
  const int descriptor = ::open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
  if (descriptor < 0) throw_file_error("create", path, errno);
  int error_number = write_all(descriptor, bytes);
  if (error_number == 0 && ::fsync(descriptor) != 0) error_number = errno;
  ::close(descriptor);
  if (error_number != 0) {
    ::unlink(path.c_str());
    throw_file_error("write", path, error_number);
  }
  sync_folder_of(path);
}

}  // namespace rftrack
