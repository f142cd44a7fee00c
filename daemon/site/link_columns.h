#pragma once

#include <array>
#include <string>
#include <string_view>

namespace rftrack {

/// Where the fields of a link line stand, going by the names in a header, in `network.columns` or in JSON.
class LinkColumns {
 public:
  enum Field { kTime, kTx, kRx, kRss, kChannel, kOther };

  /// Adds the next column, and returns what it holds. Of two names for one field, the plainer one wins.
  /// Allocates nothing.
  Field add(std::string_view name);

  bool has(Field field) const { return columns_[field].place >= 0; }
  bool has_link() const { return has(kTx) && has(kRx) && has(kRss); }
  /// What the column at this place, from 0, holds.
  Field field_at(int place) const;
  int count() const { return count_; }

  /// 0 if the time's name does not say.
  double time_unit_s() const { return time_unit_s_; }

  /// Whether two columns of one name claim a field.
  bool is_ambiguous() const;

  /// Such as "t_ms,rx,tx,-,rss".
  std::string text() const;

 private:
  struct Column {
    int place = -1;
    int rank = 0;
    bool has_twin = false;
  };

  std::array<Column, kOther> columns_{};
  int count_ = 0;
  double time_unit_s_ = 0;
};

/// Reads a list such as "rx,tx,rss,-,channel". Throws Error if it cannot describe link lines.
LinkColumns parse_column_list(std::string_view list);

}  // namespace rftrack
