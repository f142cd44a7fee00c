#include "base/suggest.h"

#include <algorithm>
#include <numeric>

#include "base/text.h"

namespace rftrack {
namespace {

/// Edits from one word to the other, where swapping two neighbours is one edit.
size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<size_t> two_back(b.size() + 1), one_back(b.size() + 1), row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (size_t i = 1; i <= a.size(); ++i) {
    two_back.swap(one_back);
    one_back.swap(row);
    row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({one_back[j] + 1, row[j - 1] + 1, one_back[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], two_back[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string closest_choice(std::string_view word, const std::vector<std::string_view>& choices) {
  const std::string typed = lower_case(word.substr(0, 100));
  std::string_view best;
  size_t best_distance = std::string::npos;
  for (const std::string_view choice : choices) {
    const size_t distance = edit_distance(typed, lower_case(choice));
    // A forgotten unit, as in `rate` for `rate_hz`, is near however long the unit is.
    const bool near = distance <= std::max(typed.size(), choice.size()) / 3 ||
                      (typed.size() >= 3 && choice.starts_with(typed));
    if (near && distance < best_distance) {
      best = choice;
      best_distance = distance;
    }
  }
  return std::string(best);
}

std::string suggest(std::string_view word, const std::vector<std::string_view>& choices) {
  if (const std::string best = closest_choice(word, choices); !best.empty()) {
    return "did you mean '" + best + "'?";
  }
  std::string list;
  for (const std::string_view choice : choices) list.append(list.empty() ? "" : ", ").append(choice);
  return "use one of: " + list;
}

std::string suggest(std::string_view word, const std::vector<std::string>& choices) {
  return suggest(word, std::vector<std::string_view>(choices.begin(), choices.end()));
}

}  // namespace rftrack
