#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "site/site.h"

namespace rftrack {

/// Gives a log's channels their places among the 16 that the filter has, which are numbered 11 to 26.
///
/// Other radios have other numbers. Each takes the place that differs from it by a multiple of 16, which
/// keeps Wi-Fi's, Bluetooth's and frequencies in MHz apart, and is the same in every log.
class ChannelNumbers {
 public:
  void set_site(const Site& site) { listed_ = site.network.channels; }

  /// Counts a line. It allocates only for a new number.
  void note(std::optional<int> number);

  /// From 11 to 26, or 0 if the line is to be left out. A line without a number is on the site's first
  /// channel.
  int channel_of(std::optional<int> number) const;

  /// The numbers in use, rising.
  std::vector<int> numbers() const;

  /// Why the log cannot be read with any site, and how it disagrees with this one. Empty if all is well.
  std::string fault() const;
  std::string mismatch() const;

 private:
  struct Holder {
    int number = -1;
    uint64_t lines = 0;
  };

  bool is_listed(int channel) const;
  /// Whether so many lines are more than a few damaged ones.
  bool is_many(uint64_t lines) const;

  std::vector<int> listed_;
  std::map<int, uint64_t> lines_by_number_;
  std::array<Holder, kMaxChannels> holders_{};  ///< Of each place, the number with the most lines.
  uint64_t lines_ = 0;
  bool has_bare_lines_ = false;
};

}  // namespace rftrack
