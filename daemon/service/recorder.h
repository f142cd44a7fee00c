#pragma once

#include <condition_variable>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "base/descriptor.h"
#include "engine/run_event.h"
#include "input/recording.h"

namespace rftrack {

/// Writes a recording on a thread of its own, so adding to it never waits for the disk.
/// At its size limit, or if the disk fails or stalls, it ends with a warning: a recording has no holes.
class Recorder {
 public:
  /// Writes what is left.
  ~Recorder();

  /// A file that is there already moves to the first free name of PATH.1, PATH.2 and so on.
  /// Throws Error if the file cannot be made.
  void open(const std::string& path, uint64_t max_bytes);

  void add(const Record& record);
  void add_event(RunEvent event);

  /// Why the recording has ended, if it has. Any thread may ask.
  std::string problem() const;

 private:
  struct PlacedEvent {
    size_t offset;  ///< In the batch's bytes.
    int64_t arrival_us;
    RunEvent event;
  };

  struct Batch {
    std::string bytes;
    /// Models take a while to encode, so the writer does that.
    std::vector<PlacedEvent> events;
  };

  void write_until_closed();
  void write(const Batch& batch);
  void write(std::string_view bytes);

  std::string path_;
  Descriptor file_;
  uint64_t max_bytes_ = 0;
  uint64_t written_bytes_ = 0;

  mutable std::mutex mutex_;
  std::condition_variable closing_changed_;
  Batch pending_;
  int64_t last_arrival_us_ = 0;
  bool accepting_ = false;
  bool closing_ = false;
  std::string problem_;
  std::thread thread_;
};

}  // namespace rftrack
