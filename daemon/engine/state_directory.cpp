#include "engine/state_directory.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <ctime>
#include <filesystem>

#include "base/files.h"
#include "base/logging.h"
#include "estimate/model_file.h"

namespace rftrack {
namespace {

constexpr size_t kMaxNoteBytes = 4096;
constexpr int kFileMode = 0640;

void rename_file(const std::string& from, const std::string& to) {
  if (::rename(from.c_str(), to.c_str()) != 0) throw_file_error("rename", from, errno);
}

bool exists(const std::string& path) {
  return ::access(path.c_str(), F_OK) == 0;
}

}  // namespace

StateDirectory::StateDirectory(std::string path) : path_(std::move(path)) {
  std::error_code failure;
  std::filesystem::create_directories(path_, failure);
  // The lock is on the directory itself, so that it works on a disk that is read-only or full.
  directory_ = Descriptor(::open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (directory_ && ::flock(directory_.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw Error("another rftrack uses the state directory {}; stop it, or give this one its own --state-dir",
                path_);
  }
  if (!directory_ || ::access(path_.c_str(), W_OK) != 0) {
    const std::string cause = failure ? failure.message() : errno_text();
    note_problem(
        "",
        fmt::format("cannot write to the state directory {}: {}; until that is mended, nothing new is kept",
                    path_, cause));
  }
}

std::optional<StateDirectory::Saved> StateDirectory::load(const std::string& name, const Check& check) {
  for (const char* suffix : {"", ".previous"}) {
    const std::string file = fmt::format("{}/{}{}", path_, name, suffix);
    struct stat status {};
    if (::stat(file.c_str(), &status) != 0) continue;
    try {
      auto contents = std::make_shared<const StoredModel>(load_model(file));
      if (check) check(*contents);
      if (*suffix != '\0') log_info("using the last good copy, {}", file);
      if (!untouchable_.contains(name)) forget_problem(name);
      return Saved{contents, std::max(0.0, std::difftime(std::time(nullptr), status.st_mtime))};
    } catch (const DamagedModelError& error) {
      const std::string aside = file + ".damaged";
      const bool moved = ::rename(file.c_str(), aside.c_str()) == 0;
      note_problem(
          name, fmt::format("{} ({})", error.what(), moved ? "set aside as " + aside : "ignoring " + file));
    } catch (const Error& error) {
      note_problem(name,
                   fmt::format("{} (leaving {} as it is, so no new {} is saved)", error.what(), file, name));
      untouchable_.insert(name);
    }
  }
  return std::nullopt;
}

bool StateDirectory::save(const std::string& name, const StoredModel& contents) {
  if (untouchable_.contains(name)) return false;
  return attempt(name, [&] {
    const std::string file = path_ + "/" + name;
    const std::string previous = file + ".previous";
    const std::string bytes = encode_model(contents);
    // The old files stay where they are until the new one is whole, and on the disk.
    write_atomically(file + ".new", bytes, kFileMode);
    if (exists(file)) rename_file(file, previous);
    rename_file(file + ".new", file);
    ::fsync(directory_.get());
    if (!exists(previous)) write_atomically(previous, bytes, kFileMode);
  });
}

std::string StateDirectory::load_note(const std::string& name) const {
  try {
    return read_file(path_ + "/" + name, kMaxNoteBytes);
  } catch (const Error&) {
    return "";
  }
}

void StateDirectory::save_note(const std::string& name, const std::string& text) {
  if (text == load_note(name)) return;
  attempt(name, [&] { write_atomically(path_ + "/" + name, text, kFileMode); });
}

bool StateDirectory::attempt(const std::string& name, const std::function<void()>& write) {
  try {
    write();
  } catch (const Error& error) {
    if (failing_.insert(name).second)
      note_problem(name, fmt::format("the {} is not saved: {}", name, error.what()));
    return false;
  }
  if (failing_.erase(name) > 0) log_info("the {} is being saved again", name);
  forget_problem(name);
  forget_problem("");
  return true;
}

std::vector<std::string> StateDirectory::problems() const {
  const std::lock_guard lock(problems_mutex_);
  std::vector<std::string> sentences;
  sentences.reserve(problems_.size());
  for (const auto& [name, problem] : problems_) sentences.push_back(problem);
  return sentences;
}

void StateDirectory::note_problem(const std::string& name, const std::string& problem) {
  log_warning("{}", problem);
  const std::lock_guard lock(problems_mutex_);
  problems_[name] = problem;
}

void StateDirectory::forget_problem(const std::string& name) {
  const std::lock_guard lock(problems_mutex_);
  problems_.erase(name);
}

}  // namespace rftrack
