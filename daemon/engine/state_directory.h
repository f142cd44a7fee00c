#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "base/descriptor.h"
#include "estimate/stored_model.h"

namespace rftrack {

/// The files in which a daemon keeps what it has learned. Each has a last good copy, NAME.previous.
/// A disk that is full, read-only or damaged costs a warning, and never the run.
class StateDirectory {
 public:
  /// Makes the directory if need be, and locks it. Throws Error only if another daemon has it.
  explicit StateDirectory(std::string path);

  struct Saved {
    std::shared_ptr<const StoredModel> contents;
    double age_s = 0;
  };

  /// Throws DamagedModelError or NewerModelError if sound bytes hold numbers that cannot be used.
  using Check = std::function<void(const StoredModel&)>;

  /// The newest good copy. A damaged one becomes NAME.damaged. One that this release cannot read stays as it
  /// is, and nothing is saved under its name during this run.
  std::optional<Saved> load(const std::string& name, const Check& check = {});

  /// Returns whether it worked.
  bool save(const std::string& name, const StoredModel& contents);

  /// A short text beside the files. Empty if there is none.
  std::string load_note(const std::string& name) const;
  void save_note(const std::string& name, const std::string& text);

  /// What cannot be loaded or saved at present, and why. Any thread may ask.
  std::vector<std::string> problems() const;

 private:
  /// Logs it, and keeps it under `name`, which is empty for the directory itself.
  void note_problem(const std::string& name, const std::string& problem);
  void forget_problem(const std::string& name);
  bool attempt(const std::string& name, const std::function<void()>& write);

  std::string path_;
  Descriptor directory_;
  std::set<std::string> untouchable_;
  std::set<std::string> failing_;  ///< Each run of failures is logged once.
  mutable std::mutex problems_mutex_;
  std::map<std::string, std::string> problems_;
};

}  // namespace rftrack
