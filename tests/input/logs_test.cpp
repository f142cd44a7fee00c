#include <fmt/core.h>
#include <rapidcheck.h>

#include "base/error.h"
#include "base/files.h"
#include "input/network.h"
#include "input/recording.h"
#include "support/catch.h"

namespace rftrack::test {
namespace {

using Sent = Network::Sent;
using Lines = std::vector<std::string>;

constexpr double kEpochS = 1'466'021'911;

std::string rss_text(const Frame& frame, int own_place) {
  std::string text;
  for (int slot = 0; slot < frame.slots; ++slot) {
    text += fmt::format("{}, ", slot == frame.sender - 1 ? own_place : frame.rss_dbm[slot]);
  }
  return text;
}

Lines packet_log(const std::vector<Sent>& sent) {
  Lines lines;
  for (const auto& [frame, t_s, measured_s, measured_on] : sent) {
    lines.push_back(
        fmt::format("({}, {}, {}{})", frame.counter, frame.sender, rss_text(frame, 0), frame.channel));
  }
  return lines;
}

Lines node_rows(const std::vector<Sent>& sent, int start_s = 86'399) {
  Lines lines;
  for (const Sent& one : sent) {
    const int clock_s = (start_s + static_cast<int>(one.t_s + 0.95)) % 86'400;
    lines.push_back(fmt::format("{}, {}{}, {}, {}", one.frame.sender - 1, rss_text(one.frame, -45),
                                clock_s / 3600, clock_s / 60 % 60, clock_s % 60));
  }
  return lines;
}

Lines gateway_log(const std::vector<Sent>& sent, const Network& network, const char* prefix = "") {
  Lines lines;
  for (const Sent& one : sent) {
    const auto& channels = network.channels;
    const auto place = std::find(channels.begin(), channels.end(), one.frame.channel) - channels.begin();
    lines.push_back(fmt::format("{}1, {}, {}, {}, 127, 2923, 2923, {}2.8, {:.6f}", prefix, network.slots,
                                place, one.frame.sender, rss_text(one.frame, 1), kEpochS + one.t_s));
  }
  return lines;
}

Lines link_matrix(const std::vector<Sent>& sent, const Network& network, double origin, double units_per_s) {
  Lines lines;
  const size_t slots = network.slots;
  for (size_t first = 0; first < sent.size(); first += slots * network.channels.size()) {
    std::string& line = lines.emplace_back();
    size_t cycle_start = first;
    for (size_t place = 0; place < network.channels.size(); ++place, cycle_start += slots) {
      for (size_t link = 0; link < slots * slots; ++link) {
        const size_t tx = link / slots, rx = link % slots;
        if (tx != rx) line += fmt::format("{} ", static_cast<int>(sent[cycle_start + rx].frame.rss_dbm[tx]));
      }
    }
    line += fmt::format("{:.6f}", origin + units_per_s * sent[cycle_start - 1].t_s);
  }
  return lines;
}

std::string joined(const Lines& lines, std::string_view line_end = "\n") {
  std::string text;
  for (const std::string& line : lines) text.append(line).append(line_end);
  return text;
}

std::string replaced(std::string_view text, std::string_view from, std::string_view to) {
  std::string result;
  for (size_t at = 0; at < text.size();) {
    const bool found = text.substr(at).starts_with(from);
    result += found ? to : text.substr(at, 1);
    at += found ? from.size() : 1;
  }
  return result;
}

std::string utf16(std::string_view ascii, bool big_endian) {
  std::string bytes = big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char letter : ascii) bytes += big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
  return bytes;
}

TEST_CASE("a packet log gives what the frames would") {
  const Network network{.idle_slots = 3};
  std::vector<Sent> sent = network.play(10);
  sent.erase(sent.begin() + 20, sent.begin() + 33);
  const Decoded decoded = decode(joined(packet_log(sent)), network.site());
  CHECK(decoded.summary.format == "packet-log");
  CHECK(same_columns(decoded.columns, decode(bytes_of(sent), network.site()).columns));
}

TEST_CASE("node rows are spaced by the slot, and a missing row keeps its own") {
  const Network network{.channels = {11}};
  std::vector<Sent> sent = network.play(10);
  sent.erase(sent.begin() + 20, sent.begin() + 23);
  const Decoded decoded = decode(joined(node_rows(sent)), network.site());
  CHECK(decoded.summary.format == "node-rows");
  CHECK(decoded.measurements() == measurements_in(sent));

  SECTION("a single sweep is used whole, even if the site lists no channel") {
    sent.resize(6);
    CHECK(decode(joined(node_rows(sent)), {}).measurements() == measurements_in(sent));
  }
  SECTION("the clock bridges a long gap") {
    const std::string text = joined(node_rows(network.play(3))) + joined(node_rows(network.play(3), 30));
    CHECK(decode(text, network.site()).summary.duration_s == Approx(31).margin(0.5));
  }
}

TEST_CASE("a gateway log follows the previous-channel rule and its own clock") {
  const Network network;
  std::vector<Sent> sent = network.play(200);
  sent.erase(sent.begin() + 100, sent.begin() + 100 + GENERATE(3, 24 * 10));
  const std::string chatter = "2016-06-15 20:18:29,271574 Building matrices...\n 8.43521 -13.8875        0\n";
  const char* prefix = GENERATE("", "z_score:  0, trigger count: 0, reset: 0, alarm: 0, ");
  const Decoded decoded = decode(chatter + joined(gateway_log(sent, network, prefix)), network.site());
  CHECK(decoded.summary.format == "gateway-log");
  CHECK(describe_skipped(decoded.summary) == "2 lines (the first is line 1)");
  CHECK(decoded.measurements() == measurements_in(sent));
}

TEST_CASE("a link matrix is spread over the time since the line before") {
  const Network network;
  const std::vector<Sent> sent = network.play(80);
  const auto [origin, units_per_s] =
      GENERATE(table<double, double>({{631, 1000}, {kEpochS, 1}, {kEpochS, 1000}}));
  Site site = network.site();
  const Decoded decoded = decode(joined(link_matrix(sent, network, origin, units_per_s)), site);
  CHECK(decoded.summary.format == "link-matrix");

  const long first_line_us = std::lround(1e6 * sent[23].t_s);
  std::vector<Measurement> expected = measurements_in(sent);
  for (Measurement& one : expected) std::get<4>(one) = std::max(0L, std::get<4>(one) - first_line_us);
  CHECK(decoded.measurements() == expected);
  // Line 2 completes the 24 columns after those of line 1.
  CHECK(std::count_if(&decoded.columns[24], &decoded.columns[48], [](auto& c) { return c.ends_record; }) ==
        1);
  CHECK(decoded.columns[47].ends_record);
  CHECK(decoded.columns[24].now_s == Approx(24 * 2.9e-3).margin(1e-6));
}

TEST_CASE("a link matrix needs a site that fits its width") {
  const Network network;
  const std::string text = joined(link_matrix(network.play(80), network, 0, 1000));
  Site site = network.site();
  site.network.channels.clear();
  CHECK(decode(text, site).summary.channels == std::vector{11, 12, 13, 14});
  CHECK_THROWS_AS(decode(text, {}), Error);
  CHECK_THROWS_AS(decode(text, Network{.slots = 7}.site()), Error);
  CHECK_THROWS_AS(decode(text, Network{.slots = 5}.site()), Error);
}

TEST_CASE("a log's clock may be damaged or set, and filter time never goes back") {
  const Network network;
  std::vector<Sent> sent = network.play(20);
  const double length_s = sent.back().t_s;
  const auto shift = [&](size_t from, size_t to, double by_s) {
    for (size_t at = from; at < to; ++at) sent[at].t_s += by_s;
    return decode(joined(gateway_log(sent, network)), network.site()).summary;
  };
  SECTION("one wrong time costs its line") {
    const InputSummary summary = shift(50, 51, GENERATE(-1e9, -30.0, 30.0, 1e9));
    CHECK(summary.duration_s == Approx(length_s).margin(1e-5));
    CHECK(summary.skipped_frames == 1);
  }
  SECTION("a clock that is set back takes no time") {
    const InputSummary summary = shift(50, sent.size(), -3600);
    CHECK(summary.duration_s == Approx(length_s).margin(0.01));
    CHECK(summary.records == sent.size());
  }
  SECTION("a real pause takes its time") {
    const InputSummary summary = shift(50, sent.size(), 600);
    CHECK(summary.duration_s == Approx(600 + length_s));
    CHECK(summary.records == sent.size());
  }
}

TEST_CASE("logs as people save them give the same columns") {
  const Network network, one_channel{.channels = {11}};
  const std::vector<Sent> sent = network.play(12);
  const std::pair<Lines, Site> logs[] = {
      {packet_log(sent), network.site()},
      {node_rows(one_channel.play(5)), one_channel.site()},
      {gateway_log(sent, network, "reset: 0, alarm: 0, "), network.site()},
      {link_matrix(sent, network, 0, 1000), network.site()},
  };
  for (const auto& [lines, site] : logs) {
    const std::string clean = joined(lines);
    const std::string semicolons = replaced(replaced(clean, ", ", " "), " ", ";");
    const std::string variants[] = {"\xEF\xBB\xBF" + clean,
                                    utf16(joined(lines, "\r\n"), false),
                                    utf16(clean, true).substr(2),
                                    joined(lines, "\r"),
                                    joined(lines, " \n\n;;;\n"),
                                    "Walk 3, 2 people\n" + clean,
                                    clean.substr(0, clean.size() - 1),
                                    replaced(clean, ",", "\t"),
                                    replaced(clean, ", ", ","),
                                    semicolons,
                                    replaced(semicolons, ".", ",")};
    for (const std::string& variant : variants) {
      CAPTURE(variant.substr(0, 200));
      CHECK(same_columns(decode(variant, site, 7).columns, decode(clean, site).columns));
    }
  }
}

TEST_CASE("damaged lines are skipped and counted") {
  REQUIRE(rc::check([](uint32_t seed) {
    std::mt19937 random(seed);
    const Network network{.seed = seed};
    const std::vector<Sent> sent = network.play(8);
    Lines lines = random() % 2 == 0 ? packet_log(sent) : gateway_log(sent, network);
    std::vector<Sent> whole;
    for (size_t at = 0; at < lines.size(); ++at) {
      std::string& line = lines[at];
      const unsigned fate = at == 0 ? 99 : random() % 20;
      if (fate == 0) line.resize(2 + random() % (line.rfind(',') - 2));
      if (fate == 1) line[line.size() - 2] = static_cast<char>(0x80 + random() % 0x80);
      if (fate == 2) line.insert(line.find(',', line.size() / 2), ", -300");
      if (fate > 2) whole.push_back(sent[at]);
    }
    const Decoded decoded = decode(joined(lines), network.site(), 1 + random() % 100);
    RC_ASSERT(decoded.summary.skipped_lines == sent.size() - whole.size());
    RC_ASSERT((decoded.measurements() == measurements_in(whole)));
  }));
}

TEST_CASE("a bad value costs that value, and not its line") {
  const Network network, one_channel{.channels = {11}};
  std::vector<Sent> sent = network.play(12), rows = one_channel.play(5);
  const size_t at = GENERATE(2, 20);
  sent[at].frame.rss_dbm[4] = rows[at].frame.rss_dbm[4] = -99;
  const std::pair<Lines, Site> logs[] = {{packet_log(sent), network.site()},
                                         {node_rows(rows), one_channel.site()},
                                         {gateway_log(sent, network), network.site()},
                                         {link_matrix(sent, network, 0, 1000), network.site()}};
  for (const auto& [lines, site] : logs) {
    const std::string text = joined(lines);
    const Decoded unheard = decode(replaced(text, "-99", "127"), site);
    for (const char* value : {"-111", "-201", "108", "nan", "-6?", ""}) {
      if (*value == '\0' && text.find(',') == std::string::npos)
        continue;  // Blanks cannot leave a field empty.
      CAPTURE(lines[0], value);
      const Decoded decoded = decode(replaced(text, "-99", value), site);
      CHECK(same_columns(decoded.columns, unheard.columns));
      CHECK(describe_skipped(decoded.summary) == "1 value");
    }
  }
}

TEST_CASE("node rows go by their clock where the slot length disagrees with it") {
  const Network network{.channels = {11}};
  std::vector<Sent> sent = network.play(150);
  for (Sent& one : sent) one.t_s *= 5;
  Site site = network.site();
  const InputSummary summary = decode(joined(node_rows(sent)), site).summary;
  CHECK(summary.duration_s == Approx(sent.back().t_s).margin(0.1));
  CHECK(summary.clocked_slot_ms.value_or(0) == Approx(14.5).margin(0.05));
  CHECK(input_warnings(summary, site) == Lines{"by its clock a slot takes 14.5 ms, and not the 2.9 ms of "
                                               "network.slot_ms; going by the clock"});
  site.network.slot_ms = 14.5;
  CHECK(input_warnings(decode(joined(node_rows(sent)), site).summary, site).empty());
}

TEST_CASE("one wrong time does not stretch a log, wherever it is") {
  const Network network{.channels = {11}};
  const std::vector<Sent> sound = network.play(4);
  std::vector<Sent> sent = sound;
  const size_t at = GENERATE(0, 1, 10, 23);
  sent[at].t_s += GENERATE(-600, 7, 600);
  const Decoded decoded = decode(joined(node_rows(sent, 1000)), network.site());
  CHECK(decoded.measurements() == measurements_in(sound));
  CHECK(describe_skipped(decoded.summary) == "1 value");
  CHECK(decode(joined(gateway_log(sent, network)), network.site()).summary.duration_s < 0.07);
}

TEST_CASE("node rows may start with their time of day and a tag") {
  const Network network{.channels = {11}};
  const std::vector<Sent> sent = network.play(5);
  const auto text_with = [&](int own_place) {
    std::string text;
    for (const Sent& one : sent)
      text += fmt::format("09:00:01 X {} {}\n", one.frame.sender - 1,
                          replaced(rss_text(one.frame, own_place), ",", ""));
    return text;
  };
  CHECK(decode(text_with(0), network.site()).measurements() == measurements_in(sent));
  CHECK_THROWS_WITH(decode(text_with(-45), network.site()),
                    Catch::Matchers::Contains("starts with '09:00:01 X 0 -45"));
}

TEST_CASE("a file of which only some lines fit a format is refused") {
  std::string links;
  for (int line = 0; line < 400; ++line) {
    const int rx = line / 4 % 4 + 1, tx = line % 4 + 1;
    links += fmt::format("{} | {} | {} | 26\n", rx, tx, rx == tx ? "127 | 127" : "-43 | 108");
  }
  CHECK_THROWS_WITH(decode(links, {}), Catch::Matchers::Contains("starts with '1 | 1 | 127 | 127 | 26'"));
  CHECK_THROWS_WITH(decode(joined(packet_log(Network().play(5))) + links, {}),
                    Catch::Matchers::Contains("only 30 of its 430 lines fit a packet-log"));
}

TEST_CASE("a log with frames after it is read alike from a file and from a slow pipe") {
  const Network network;
  const std::string bytes = joined(packet_log(network.play(8))) + bytes_of(Network{.seed = 2}.play(4));
  const Decoded whole = decode(bytes, network.site(), bytes.size());
  const Decoded trickled = decode(bytes, network.site(), 13);
  CHECK(trickled.summary.format == whole.summary.format);
  CHECK(same_columns(trickled.columns, whole.columns));
}

TEST_CASE("a log of too many nodes is refused") {
  std::string line = "7, 1, ";
  for (int node = 0; node < 65; ++node) line += "-60, ";
  CHECK_THROWS_WITH(decode(line + "11\n", {}),
                    "capture holds a network of 65 nodes, past the limit of 64; split the network");
}

/// One record for each frame, after an event.
std::string recording_of(const std::vector<Sent>& sent) {
  std::string bytes;
  append_recording_header(bytes);
  append_record({RecordKind::kEvent, 0, "state"}, bytes);
  for (const Sent& one : sent) {
    append_record({RecordKind::kBytes, std::lround(1e6 * one.t_s), bytes_of({one})}, bytes);
  }
  return bytes;
}

TEST_CASE("a recording of version 1 opens, and is still what is written") {
  const std::string path = "tests/input/samples/recording-v1.bin";
  REQUIRE(is_recording(path));
  RecordingReader reader(path);
  std::string written;
  append_recording_header(written);
  std::vector<RecordKind> kinds;
  for (Record record; reader.next(record);) {
    kinds.push_back(record.kind);
    append_record(record, written);
  }
  CHECK(kinds == std::vector{RecordKind::kBytes, RecordKind::kEvent, RecordKind::kBreak, RecordKind::kBytes});
  CHECK(written == read_file(path, 1000));
  CHECK(reader.progress() == 1);

  // Two nodes send six frames, are unplugged for 30 s, and send six more.
  InputSummary summary;
  const std::vector<Column> columns = read_columns(path, {}, &summary);
  CHECK(summary.recording);
  CHECK(summary.records == 12);
  CHECK(summary.duration_s == Approx(30 + 11 * 2.9e-3));
  CHECK(measurements_in(columns).size() == 12);
  CHECK(columns[1].rss_dbm[1] == -62);
}

TEST_CASE("damage to a recording costs only the records that it touches") {
  const Network network;
  const std::vector<Sent> sent = network.play(8);
  const std::string bytes = recording_of(sent);
  const size_t record_bytes = kRecordOverheadBytes + 13;
  const size_t first_at = bytes.size() - sent.size() * record_bytes;
  CHECK(
      same_columns(decode(bytes, network.site(), 5).columns, decode(bytes_of(sent), network.site()).columns));

  for (size_t offset = 0; offset < record_bytes; ++offset) {
    const size_t at = first_at + 20 * record_bytes + offset;
    const Decoded cut = decode(bytes.substr(0, at), network.site());
    CHECK(cut.measurements() == measurements_in(std::vector(sent.begin(), sent.begin() + 20)));
    CHECK(cut.summary.damaged_records == (offset > 0 ? 1 : 0));

    std::string flipped = bytes;
    flipped[at] ^= 0x10;
    std::vector<Sent> rest = sent;
    rest.erase(rest.begin() + 20);
    const Decoded mended = decode(flipped, network.site());
    CHECK(mended.measurements() == measurements_in(rest));
    CHECK(mended.summary.damaged_records == 1);
  }
}

TEST_CASE("a recording from a later release is refused, but a new kind of record is passed over") {
  std::string bytes = recording_of(Network().play(4));
  append_record({static_cast<RecordKind>(200), 0, "new"}, bytes);
  CHECK(describe_skipped(decode(bytes, {}).summary).empty());
  bytes[8] = 2;
  CHECK_THROWS_WITH(decode(bytes, {}),
                    "capture is a recording of version 2, and this release reads version 1; update rftrack");
}

}  // namespace
}  // namespace rftrack::test
