#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace rftrack {

// Everything here reports failure by throwing an Error that names the file, the cause and what to do.

/// A file, pipe or device that is read once, from its start. "-" is standard input.
class InputFile {
 public:
  explicit InputFile(std::string path);
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile();

  /// The next bytes, which are stored in `buffer`. Empty at the end.
  std::string_view read(std::span<char> buffer);

  /// Only a regular file has a size.
  std::optional<uint64_t> size_bytes() const { return size_bytes_; }

 private:
  std::string path_;
  int descriptor_ = -1;
  std::optional<uint64_t> size_bytes_;
};

/// A whole file. One that is larger than `max_bytes` is refused.
std::string read_file(const std::string& path, size_t max_bytes);

/// Buffered output for `--out`; an empty path or "-" is standard output. A regular file grows as PATH.part
/// and takes its name in `close`, so a run that fails leaves the previous file as it was.
class OutputFile {
 public:
  /// `mode` is for a new file. One that exists keeps its own, and a symbolic link is followed.
  explicit OutputFile(const std::string& path, int mode = 0666);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  /// Without `close`, the partial file is removed.
  ~OutputFile();

  void write(std::string_view bytes);

  /// Passes on what is buffered, for a reader at the other end of a pipe.
  void flush();

  /// Syncs the file to disk and moves it into place.
  void close();

 private:
  std::string name_;       ///< As the user knows it.
  std::string path_;       ///< With links resolved.
  std::string part_path_;  ///< Empty when writing in place.
  std::string buffer_;
  int descriptor_ = -1;
};

/// After a crash or a power cut, the file holds either all of `bytes` or what it held before.
void write_atomically(const std::string& path, std::string_view bytes, int mode = 0666);

/// Writes a file that must not exist yet.
void write_new_file(const std::string& path, std::string_view bytes, int mode = 0666);

/// Throws "cannot VERB PATH: cause; advice" for an `errno` value.
[[noreturn]] void throw_file_error(std::string_view verb, const std::string& path, int error_number);

}  // namespace rftrack
