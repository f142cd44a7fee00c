#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

namespace rftrack {

/// A capture that is read once, from its start, and unpacked on the way if it is gzipped.
class CaptureFile {
 public:
  /// "-" is standard input.
  explicit CaptureFile(const std::string& path);
  ~CaptureFile();

  /// The next bytes, which are stored in `buffer`. Empty at the end. Throws Error if they cannot be unpacked.
  std::string_view read(std::span<char> buffer);

  /// The share of the file that has been read, from 0 to 1. A pipe stays at 0.
  double progress() const;

  /// Whether gzipped data stopped short of its end, as it does while it is being written.
  bool is_cut_off() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace rftrack
