#include "site/link_columns.h"

#include <algorithm>
#include <optional>
#include <span>

#include "base/error.h"
#include "base/suggest.h"
#include "base/text.h"

namespace rftrack {
namespace {

using Words = std::span<const std::string_view>;

// A name is a prefix, a stem and a suffix, with anything but letters and digits left out. Plainer ones first.
constexpr std::string_view kNothing[] = {""};
constexpr std::string_view kTimeStems[] = {"t",     "time",      "timestamp", "stamp",   "datetime",
                                           "epoch", "unixtime",  "unix",      "elapsed", "uptime",
                                           "clock", "timeofday", "",          "date"};
constexpr std::string_view kNodePrefixes[] = {"", "node", "id", "mac"};
constexpr std::string_view kTxStems[] = {"tx", "transmitter", "sender", "src", "source", "from"};
constexpr std::string_view kRxStems[] = {"rx",          "receiver", "dst",  "dest",
                                         "destination", "listener", "recv", "to"};
constexpr std::string_view kNodeSuffixes[] = {"",       "id",  "node", "nodeid",  "index",      "idx", "no",
                                              "number", "mac", "addr", "address", "macaddress", "name"};
constexpr std::string_view kRssPrefixes[] = {"", "rx", "received", "mean", "avg"};
constexpr std::string_view kRssStems[] = {"rss", "rssi", "signalstrength", "signal", "rxpower", "dbm"};
constexpr std::string_view kRssSuffixes[] = {"", "dbm", "db", "value"};
constexpr std::string_view kChannelStems[] = {"channel", "chan", "ch", "frequency", "freq"};
constexpr std::string_view kChannelSuffixes[] = {"", "id", "no", "number", "index", "idx", "mhz"};

struct Unit {
  std::string_view name;
  double seconds;
};

constexpr Unit kUnits[] = {{"", 0},          {"utc", 0},
                           {"s", 1},         {"sec", 1},
                           {"secs", 1},      {"seconds", 1},
                           {"ms", 1e-3},     {"msec", 1e-3},
                           {"millis", 1e-3}, {"milliseconds", 1e-3},
                           {"us", 1e-6},     {"usec", 1e-6},
                           {"micros", 1e-6}, {"microseconds", 1e-6},
                           {"ns", 1e-9},     {"nanoseconds", 1e-9}};

struct Meaning {
  LinkColumns::Field field = LinkColumns::kOther;
  int rank = 0;
  double unit_s = 0;
};

constexpr int kRanksPerWord = 32;

std::optional<int> rank_of(std::string_view name, Words prefixes, Words stems, Words suffixes) {
  for (size_t prefix = 0; prefix < prefixes.size(); ++prefix) {
    if (!name.starts_with(prefixes[prefix])) continue;
    const std::string_view rest = name.substr(prefixes[prefix].size());
    for (size_t stem = 0; stem < stems.size(); ++stem) {
      if (!rest.starts_with(stems[stem])) continue;
      const size_t suffix = std::ranges::find(suffixes, rest.substr(stems[stem].size())) - suffixes.begin();
      if (suffix < suffixes.size()) return (stem * kRanksPerWord + prefix) * kRanksPerWord + suffix;
    }
  }
  return std::nullopt;
}

Meaning time_meaning(std::string_view name) {
  for (int stem = 0; stem < std::ssize(kTimeStems); ++stem) {
    if (!name.starts_with(kTimeStems[stem])) continue;
    const Unit* unit = std::ranges::find(kUnits, name.substr(kTimeStems[stem].size()), &Unit::name);
    // A unit may stand alone, as "millis" does, but a lone "s" may be anything.
    if (unit == std::end(kUnits) || (kTimeStems[stem].empty() && name.size() < 2)) continue;
    return {LinkColumns::kTime, stem * kRanksPerWord + static_cast<int>(unit - kUnits), unit->seconds};
  }
  return {};
}

Meaning meaning_of(std::string_view text) {
  std::array<char, 32> letters{};
  size_t size = 0;
  for (size_t at = 0; at < text.size(); ++at) {
    char letter = text[at];
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
    // The last byte of either sign for micro.
    if ((letter == '\xB5' || letter == '\xBC') && text.substr(at + 1).starts_with('s')) letter = 'u';
    if ((letter < 'a' || letter > 'z') && (letter < '0' || letter > '9')) continue;
    if (size == letters.size()) return {};
    letters[size++] = letter;
  }
  std::string_view name(letters.data(), size);
  if (name == "ts" && text.size() == 2) name = "timestamp";  // Unlike "t_s", it names no unit.
  if (const auto rank = rank_of(name, kNodePrefixes, kTxStems, kNodeSuffixes))
    return {LinkColumns::kTx, *rank};
  if (const auto rank = rank_of(name, kNodePrefixes, kRxStems, kNodeSuffixes))
    return {LinkColumns::kRx, *rank};
  if (const auto rank = rank_of(name, kRssPrefixes, kRssStems, kRssSuffixes))
    return {LinkColumns::kRss, *rank};
  if (const auto rank = rank_of(name, kNothing, kChannelStems, kChannelSuffixes))
    return {LinkColumns::kChannel, *rank};
  return time_meaning(name);
}

}  // namespace

LinkColumns::Field LinkColumns::add(std::string_view name) {
  const int place = count_++;
  const Meaning meaning = meaning_of(name);
  if (meaning.field == kOther) return kOther;
  Column& column = columns_[meaning.field];
  if (column.place >= 0 && column.rank <= meaning.rank) {
    column.has_twin = column.has_twin || column.rank == meaning.rank;
    return kOther;
  }
  column = {place, meaning.rank};
  if (meaning.field == kTime) time_unit_s_ = meaning.unit_s;
  return meaning.field;
}

LinkColumns::Field LinkColumns::field_at(int place) const {
  return static_cast<Field>(std::ranges::find(columns_, place, &Column::place) - columns_.begin());
}

bool LinkColumns::is_ambiguous() const {
  return std::ranges::any_of(columns_, &Column::has_twin);
}

std::string LinkColumns::text() const {
  constexpr const char* kNames[] = {"t", "tx", "rx", "rss", "channel", "-"};
  std::string list;
  for (int place = 0; place < count_; ++place) {
    const Field field = field_at(place);
    list.append(place == 0 ? "" : ",").append(kNames[field]);
    if (field == kTime && time_unit_s_ != 0)
      list.append("_").append(std::ranges::find(kUnits, time_unit_s_, &Unit::seconds)->name);
  }
  return list;
}

LinkColumns parse_column_list(std::string_view list) {
  LinkColumns columns;
  for (const std::string& name : split_fields(list, detect_separator(list))) {
    if (columns.add(name) != LinkColumns::kOther || meaning_of(name).field != LinkColumns::kOther) continue;
    // A slip in one of these would go unnoticed, since neither is needed.
    if (const std::string meant = closest_choice(name, {"channel", "time", "timestamp"}); !meant.empty())
      throw Error("there is no column {}; did you mean '{}'?", quote_text(name), meant);
  }
  if (!columns.has_link() || columns.is_ambiguous()) {
    throw Error(
        "{} must name tx, rx and rss, and none of them twice; list every column in order, with t and channel "
        "if they are there and - for any other, as in rx,tx,rss,-,channel",
        quote_text(list));
  }
  return columns;
}

}  // namespace rftrack
