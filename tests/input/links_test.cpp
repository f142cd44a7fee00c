#include <fmt/core.h>
#include <rapidcheck.h>

#include <map>
#include <numeric>

#include "base/error.h"
#include "input/frames/stream_decoder.h"
#include "input/health.h"
#include "input/links/time_stamp.h"
#include "input/network.h"
#include "support/catch.h"

namespace rftrack::test {
namespace {

using Catch::Matchers::Contains;

struct Line {
  double t_s;
  int tx;
  int rx;
  int channel;
  int rss;
};

using Lines = std::vector<Line>;
using Format = std::function<std::string(const Line&)>;

enum class Order { kSenders, kShuffledSenders, kShuffledReceivers, kChannelsInside, kShuffled };

/// Every link on every channel once in each sweep, a whole number of milliseconds apart.
struct Radios {
  int nodes = 5;
  std::vector<int> channels = {15, 20};
  Order order = Order::kSenders;
  int sweeps = 6;
  double line_s = 0.002;
  double rest_s = 0;
  unsigned seed = 1;

  Site site() const {
    Site site = Network{.slots = nodes}.site();
    site.network.channels.clear();
    return site;
  }

  Lines play() const {
    std::mt19937 random(seed);
    Lines lines;
    std::vector<int> ids(nodes);
    std::iota(ids.begin(), ids.end(), 1);
    for (int sweep = 0; sweep < sweeps; ++sweep) {
      const auto start = static_cast<ptrdiff_t>(lines.size());
      for (const int channel : channels) {
        if (order == Order::kShuffledSenders || order == Order::kShuffledReceivers)
          std::shuffle(ids.begin(), ids.end(), random);
        for (const int outer : ids) {
          for (int inner = 1; inner <= nodes; ++inner) {
            Line line{0, outer, inner, channel, -30 - static_cast<int>(random() % 60)};
            if (order == Order::kShuffledReceivers) std::swap(line.tx, line.rx);
            if (inner != outer) lines.push_back(line);
          }
        }
      }
      if (order == Order::kShuffled) std::shuffle(lines.begin() + start, lines.end(), random);
      if (order == Order::kChannelsInside) {
        std::stable_sort(lines.begin() + start, lines.end(), [](const Line& a, const Line& b) {
          return std::pair(a.tx, a.rx) < std::pair(b.tx, b.rx);
        });
      }
      for (size_t at = start; at < lines.size(); ++at) lines[at].t_s = at * line_s + sweep * rest_s;
    }
    return lines;
  }
};

std::string plain(const Line& line) {
  return fmt::format("{:.6f},{},{},{},{}", line.t_s, line.tx, line.rx, line.channel, line.rss);
}

std::string text_of(const Lines& lines, const std::string& header = "t,tx,rx,channel,rss",
                    const Format& format = plain) {
  std::string text = header + "\n";
  for (const Line& line : lines) text += format(line) + "\n";
  return text;
}

/// With a time that is written in another way.
std::string text_with_time(const Lines& lines, const std::string& name,
                           const std::function<std::string(double)>& time) {
  return text_of(lines, name + ";tx;rx;channel;rss", [&](const Line& line) {
    return fmt::format("{};{};{};{};{}", time(line.t_s), line.tx, line.rx, line.channel, line.rss);
  });
}

std::string clock_text(double seconds) {
  const long ms = std::lround(1000 * seconds) % 86'400'000;
  return fmt::format("{:02}:{:02}:{:02}.{:03}", ms / 3'600'000, ms / 60'000 % 60, ms / 1000 % 60, ms % 1000);
}

std::vector<Measurement> values_in(const Lines& lines) {
  std::vector<Measurement> values;
  for (const Line& line : lines) values.emplace_back(line.tx, line.rx, line.channel, line.rss, 0);
  std::sort(values.begin(), values.end());
  return values;
}

std::vector<Measurement> values_in(const std::vector<Column>& columns) {
  std::vector<Measurement> values = without_times(measurements_in(columns));
  std::sort(values.begin(), values.end());
  return values;
}

/// What the filters rely on: whole cycles on one channel, by rising sender, in a time that never goes back.
bool is_in_cycles(const std::vector<Column>& columns, int nodes) {
  for (size_t at = 0; at < columns.size(); ++at) {
    const Column& column = columns[at];
    const Column& before = columns[std::max<size_t>(at, 1) - 1];
    if (column.tx != static_cast<int>(at % nodes) || (column.tx > 0 && column.channel != before.channel))
      return false;
    if (column.t_s < before.t_s || column.now_s < before.now_s || column.t_s > column.now_s) return false;
  }
  return columns.size() % nodes == 0;
}

std::string error_of(const std::string& text, const Site& site) {
  try {
    decode(text, site);
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

std::string warnings_of(const Decoded& decoded) {
  std::string text;
  for (const std::string& warning : input_warnings(decoded.summary, {})) text += warning + "\n";
  return text;
}

TEST_CASE("the lines of a network's columns give those columns again") {
  const Network network;
  const Decoded frames = decode(bytes_of(network.play(30)), network.site());
  Lines lines;
  for (const Column& column : frames.columns) {
    for (int rx = 0; rx < network.slots; ++rx) {
      if (column.rss_dbm[rx] != kNotHeard)
        lines.push_back({column.t_s, column.tx + 1, rx + 1, column.channel, column.rss_dbm[rx]});
    }
  }
  const Decoded decoded = decode(text_of(lines), network.site());
  CHECK(decoded.summary.format == "link-log");
  CHECK(decoded.measurements() == frames.measurements());
  CHECK(warnings_of(decoded).empty());
  // Nothing waits for the end of its cycle.
  CHECK(std::ranges::all_of(decoded.columns, [](const Column& c) { return c.now_s - c.t_s < 0.02; }));
}

TEST_CASE("any order of links becomes whole cycles that hold every measurement once") {
  REQUIRE(rc::check([](uint32_t seed) {
    std::mt19937 random(seed);
    Radios radios{.nodes = 4 + static_cast<int>(random() % 4),
                  .order = static_cast<Order>(random() % 4),
                  .sweeps = 4,
                  .rest_s = random() % 2 == 0 ? 0.0 : 5.0,
                  .seed = seed};
    radios.channels.resize(1 + random() % 2);
    // The same receiver, last in one sweep and first in the next, would be a burst.
    const bool may_burst =
        radios.rest_s == 0 && radios.channels.size() == 1 && radios.order != Order::kSenders;
    if (may_burst) radios.rest_s = 2.5;
    Lines lines = radios.play();
    if (random() % 2 == 0) std::erase_if(lines, [](const Line& line) { return line.tx > line.rx; });
    const Decoded decoded = decode(text_of(lines), radios.site(), 1 + random() % 500);
    RC_ASSERT(is_in_cycles(decoded.columns, radios.nodes));
    RC_ASSERT((values_in(decoded.columns) == values_in(lines)));
  }));
}

TEST_CASE(
    "a sweep without a schedule is one cycle for each channel, so that both directions of a link meet") {
  const Radios radios{
      .nodes = 8,
      .order = GENERATE(Order::kShuffledSenders, Order::kShuffledReceivers, Order::kChannelsInside),
      .rest_s = GENERATE(0.0, 5.0)};
  const Decoded decoded = decode(text_of(radios.play()), radios.site());
  CHECK(decoded.columns.size() == 8 * 2 * 6);
  CHECK(decoded.summary.links->sweep_s == Approx(8 * 7 * 2 * radios.line_s + radios.rest_s).epsilon(0.2));
  CHECK(std::ranges::count_if(decoded.columns, &Column::ends_record) >= 6);
}

TEST_CASE("no column holds a measurement from after its record, nor changes with what comes later") {
  REQUIRE(rc::check([](uint32_t seed) {
    std::mt19937 random(seed);
    const Radios radios{.nodes = 4, .order = static_cast<Order>(random() % 5), .sweeps = 9, .seed = seed};
    Lines lines = radios.play();
    std::erase_if(lines, [&](const Line& line) { return line.t_s > 0 && random() % 10 == 0; });
    const std::vector<Column> whole = decode(text_of(lines), radios.site()).columns;
    RC_ASSERT(is_in_cycles(whole, radios.nodes));

    lines.resize(lines.size() - random() % 60);
    const auto until_cut = [&](std::vector<Column> columns) {
      std::erase_if(columns, [&](const Column& column) { return column.now_s > lines.back().t_s - 1e-4; });
      return columns;
    };
    RC_ASSERT(same_columns(until_cut(decode(text_of(lines), radios.site()).columns), until_cut(whole)));
  }));
}

TEST_CASE("a burst of values for one link is averaged, and decimals are rounded") {
  const Radios radios{.order = GENERATE(Order::kSenders, Order::kShuffledReceivers)};
  const Lines lines = radios.play();
  const std::string text = text_of(lines, "t,tx,rx,channel,rss", [](const Line& line) {
    const std::string start = fmt::format("{},{},{},{},", line.t_s, line.tx, line.rx, line.channel);
    return fmt::format("{0}{1}\n{0}{2}\n{0}{3}", start, line.rss - 2.25, line.rss + 0.5, line.rss + 2.5);
  });
  const std::vector<Column> columns = decode(text, radios.site()).columns;
  CHECK(columns.size() == 5 * 2 * 6);
  CHECK(values_in(columns) == values_in(lines));
}

TEST_CASE("link logs as people write and save them give the same columns") {
  const Radios radios;
  const Lines lines = radios.play();
  const auto as = [&](const std::string& header, const char* pattern) {
    return text_of(lines, header, [pattern](const Line& line) {
      return fmt::format(fmt::runtime(pattern), line.t_s, line.tx, line.rx, line.channel, line.rss,
                         std::lround(1000 * line.t_s), line.tx - 1, line.rx - 1, clock_text(line.t_s));
    });
  };
  const std::string variants[] = {
      as("Time (ms);Receiver;Sender;Channel;RSSI (dBm)", "{5};{2};{1};{3};{4}"),
      as("\xEF\xBB\xBFWalk 3\r\n\r\n\"T\",\"TX\",\"RX\",\"CH\",\"RSS\",,\r",
         "\"{0}\",\"{1}\",\"{2}\",{3},{4},,\r\n,,,"),
      as("rssi\tsrc_id\tdst_id\tlqi\tchannel\telapsed_s", "{4},0\t{1}\t{2}\t\t{3}\t{0}"),
      as("# timestamp   tx  rx  chan  rss (dBm)", "  2024-02-29 {8}   {1}  {2}  {3}  {4}"),
      as(",date,time,from,to,channel,rss,tx_power", "7,1/2/2024,{8},{1}.0,{2}.0,{3},{4} dBm,4"),
      as("t | tx | rx | channel | rss", "{0} | {6} | {7} | {3} | {4}"),
      as("t,tx,rx,channel,rss", "({0}, {1}, {2}, {3}, {4})\nt,tx,rx,channel,rss\n{0},{1},{1},{3},108"),
      as("t,tx,rx,channel,rss",
         "{0},{1},{2},{3},127\n{0},{1},{2},{3},NaN\n{0},{1},{2},{3},\n{0},{1},{2},{3},{4}"),
      as("", R"({{"t": {0}, "tx": {1}, "rx": {2}, "channel": {3}, "rss": {4}}})"),
      as("[",
         R"({{"csi":[1,{{"rss":9}}],"note":"a \"}}, tx=9","RSSI":{4},"millis":{5},"rx":"{2}","tx":"{1}","ch":{3}}},)"),
      as("", "I (312) hub: {{'time': '{8}', 'tx': {1}, 'rx': {2}, 'channel': {3}, 'rss': {4}}}"),
      as("", "t={0} tx={1} rx={2} channel={3} rssi={4}"),
  };
  const std::vector<Column> clean = decode(text_of(lines), radios.site()).columns;
  for (const std::string& variant : variants) {
    CAPTURE(variant.substr(0, 200));
    CHECK(same_columns(decode(variant, radios.site(), 7).columns, clean));
  }
}

TEST_CASE("every way of writing the time gives the same columns") {
  const Radios radios{.order = Order::kShuffledReceivers, .rest_s = GENERATE(0.0, 5.0)};
  const Lines lines = radios.play();
  const auto number = [](double origin, double units_per_s) {
    return [=](double t_s) {
      return fmt::format("{:.{}f}", (origin + t_s) * units_per_s, units_per_s == 1 ? 3 : 0);
    };
  };
  const auto rfc3339 = [](double t_s) {
    return t_s < 0.1 ? "2023-12-31T" + clock_text(86'399.9 + t_s) + "Z"
                     : "2024-01-01 " + clock_text(3599.9 + t_s) + "+01:00";
  };
  const std::tuple<std::string, std::function<std::string(double)>, bool> clocks[] = {
      {"t", number(42'601.2, 1), false},
      {"t", number(1.7e9, 1), false},
      {"ts", number(1.7e9, 1e3), false},
      {"time", number(1.7e9, 1e6), false},
      {"Time [\xC2\xB5s]", number(3, 1e6), false},
      {"t", number(12, 1e3), true},
      {"t", number(12, 1e6), true},
      {"t", [](double t_s) { return clock_text(86'399.9 + t_s); }, false},
      {"t", [](double t_s) { return clock_text(3599.9 + t_s).substr(3); }, false},
      {"t", rfc3339, false},
  };
  const std::vector<Column> clean = decode(text_of(lines), radios.site()).columns;
  for (const auto& [name, time, is_guess] : clocks) {
    CAPTURE(name, time(0));
    const Decoded decoded = decode(text_with_time(lines, name, time), radios.site());
    CHECK(measurements_in(decoded.columns) == measurements_in(clean));
    CHECK(warnings_of(decoded).starts_with("its times are taken to be") == is_guess);
  }
}

TEST_CASE("times are read as they are written") {
  const auto value_of = [](std::string_view text) {
    return parse_time_stamp(text).value_or(TimeStamp{-1}).value;
  };
  CHECK(value_of("1970-01-02T00:00:01.5Z") == 86'401.5);
  CHECK(value_of("2024-03-01 00:00:00-0130") == 1'709'251'200 + 5400);
  CHECK(value_of("1/2/2024 12:00:07 AM") == 7);
  CHECK(value_of("02.01.2024 1:00:07,25 pm") == 13 * 3600 + 7.25);
  CHECK(value_of("[10:00:07:250]") == 36'007.25);
  for (const char* text :
       {"", "10:00", "2024-01-02", "2023-02-29T00:00:00Z", "10:61:00", "10:00:00 x", "1e300"})
    CHECK(value_of(text) == -1);
}

TEST_CASE("a clock of whole seconds is spread over the lines of each") {
  const Radios radios{.sweeps = 75};
  const auto whole_seconds = [](double t_s) { return clock_text(t_s).substr(0, 8); };
  const Decoded decoded = decode(text_with_time(radios.play(), "time", whole_seconds), radios.site());
  const Decoded exact = decode(text_of(radios.play()), radios.site());
  CHECK(std::ranges::equal(decoded.columns, exact.columns,
                           [](const Column& a, const Column& b) { return std::abs(a.t_s - b.t_s) < 0.01; }));
}

TEST_CASE("without times, each transmission or report takes a slot, and a warning says so") {
  const Radios radios{.order = GENERATE(Order::kSenders, Order::kShuffledReceivers)};
  Site site = radios.site();
  site.network.slot_ms = 10;
  const Decoded decoded = decode(text_of(radios.play(), "-,tx,rx,channel,rss"), site);
  CHECK(decoded.summary.duration_s == Approx(0.59).margin(0.03));
  CHECK_THAT(warnings_of(decoded), Contains("network.slot_ms, which is 10 ms"));
}

TEST_CASE("a wrong time costs neither its measurement nor the length of the log") {
  REQUIRE(rc::check([](uint32_t seed) {
    std::mt19937 random(seed);
    const Radios radios{.nodes = 4, .order = static_cast<Order>(random() % 3), .seed = seed};
    Lines lines = radios.play();
    const double length_s = lines.back().t_s;
    const size_t places[] = {0, 1, lines.size() - 1, random() % lines.size()};
    const double errors_s[] = {-1e9, -30, 7, 3600, 1e12};
    lines[places[random() % 4]].t_s += errors_s[random() % 5];
    const Decoded decoded = decode(text_of(lines), radios.site());
    RC_ASSERT(std::abs(decoded.summary.duration_s - length_s) < 0.005);
    RC_ASSERT(decoded.summary.skipped_values >= 1U);
    RC_ASSERT((values_in(decoded.columns) == values_in(lines)));
  }));
}

TEST_CASE("a pause takes its time, and a clock that is set takes none") {
  const Radios radios;
  Lines lines = radios.play();
  const double length_s = lines.back().t_s;
  const double shift_s = GENERATE(600.0, -600.0, 1.7e9);
  for (size_t at = 160; at < lines.size(); ++at) lines[at].t_s += shift_s;
  const InputSummary summary = decode(text_of(lines), radios.site()).summary;
  CHECK(summary.duration_s == Approx(length_s + (shift_s == 600 ? 600 : 0)).margin(0.005));
  CHECK(summary.restarts == (shift_s == 600 ? 0 : 1));
  CHECK(summary.skipped_values == 0);
}

TEST_CASE("a damaged line costs only itself") {
  REQUIRE(rc::check([](uint32_t seed) {
    std::mt19937 random(seed);
    const Radios radios{.sweeps = 4, .seed = seed};
    Lines whole;
    const std::string text = text_of(radios.play(), "t,tx,rx,channel,rss", [&](const Line& line) {
      const std::string sound = plain(line);
      const std::string start = sound.substr(0, sound.rfind(','));
      const std::string damaged[] = {start, start + ",-300", start + ",99", start + ",-6\xFF", sound + sound};
      const size_t fate = random() % 60;
      if (fate >= std::size(damaged)) whole.push_back(line);
      return fate < std::size(damaged) ? damaged[fate] : sound;
    });
    const Decoded decoded = decode(text, radios.site());
    RC_ASSERT(decoded.summary.skipped_lines == radios.play().size() - whole.size());
    RC_ASSERT((values_in(decoded.columns) == values_in(whole)));
  }));
}

TEST_CASE("nodes may be called by name") {
  const Radios radios;
  const std::vector<Column> clean = decode(text_of(radios.play()), radios.site()).columns;
  const auto called = [&](const char* pattern, int offset = 0) {
    return text_of(radios.play(), "t,tx,rx,channel,rss", [=](const Line& line) {
      return fmt::format("{},{},{},{},{}", line.t_s, fmt::format(fmt::runtime(pattern), line.tx + offset),
                         fmt::format(fmt::runtime(pattern), line.rx + offset), line.channel, line.rss);
    });
  };
  Site site = radios.site();
  for (Node& node : site.nodes) node.name = fmt::format("24:0A:C4:00:00:A{}", node.id);

  SECTION("an address in any spelling, among the neighbours'") {
    CHECK(same_columns(decode(called("24-0a-c4-00-00-a{}"), site).columns, clean));
    std::string text = called("240ac40000a{}");
    for (int line = 0; line < 3000; ++line)
      text += fmt::format("0.478,{},240ac40000a1,15,-80\n",
                          line % 2 == 0 ? "router" : fmt::format("phone{}", line));
    const Decoded decoded = decode(text, site);
    CHECK(same_columns(decoded.columns, clean));
    CHECK_THAT(warnings_of(decoded), Contains("unknown nodes: 'router'"));
  }
  SECTION("numbers of the radios' own, while ids still work") {
    const int offset = GENERATE(-1, 100);
    for (Node& node : site.nodes) node.name = std::to_string(node.id + offset);
    CHECK(same_columns(decode(called("{}", offset), site).columns, clean));
    CHECK(same_columns(decode(called("{}"), site).columns, clean));
  }
  SECTION("with JSON's escapes") {
    site.nodes[0].name =
        "K\xC3\xBC"
        "che/1";
    CHECK(decode(R"({"tx": "K\u00fcche\/1", "rx": 2, "rss": -60})"
                 "\n"
                 R"({"tx": 3, "rx": 4, "rss": -61})",
                 site)
              .measurements()
              .size() == 2);
  }
  SECTION("without a site, they get ids in their natural order") {
    const Decoded decoded = decode(called("n{}", 7), {});
    CHECK(same_columns(decoded.columns, clean));
    CHECK(decoded.summary.links->node_names == std::vector<std::string>{"n8", "n9", "n10", "n11", "n12"});
  }
  SECTION("unknown or shared names are refused") {
    CHECK_THAT(error_of(called("esp{}"), site),
               Contains("'esp1', 'esp2', 'esp3', 'esp4' and 1 more, and no node"));
    site.nodes[1].name = site.nodes[0].name;
    CHECK_THAT(error_of(called("24:0A:C4:00:00:A{}"), site), Contains("several nodes have the name"));
  }
}

TEST_CASE("one damaged number makes neither a node nor a new way of counting") {
  const Radios radios;
  Lines lines = radios.play();
  lines[3].tx = GENERATE(0, 47, 900);
  const Decoded decoded = decode(text_of(lines), GENERATE_REF(Site(), radios.site()));
  lines.erase(lines.begin() + 3);
  CHECK(values_in(decoded.columns) == values_in(lines));
  CHECK(decoded.summary.slots == 5);
  CHECK(describe_skipped(decoded.summary) == "1 value");
}

TEST_CASE("the channels of other radios stay apart, and are the same in every log") {
  const Radios wifi{.channels = {11, 1, 6}};
  const Decoded decoded = decode(text_of(wifi.play()), wifi.site());
  CHECK(decoded.summary.channels == std::vector{1, 6, 11});
  CHECK(values_in(decoded.columns) == values_in(Radios{.channels = {11, 17, 22}}.play()));
  CHECK_THAT(error_of(text_of(Radios{.channels = {36, 52}}.play()), {}),
             Contains("channels 36 and 52 cannot"));
}

TEST_CASE("what would be misread is refused, with the cause") {
  const Radios radios{.sweeps = 60};
  const Site site = radios.site();
  Lines lines = radios.play();
  const auto error = [&] { return error_of(text_of(lines), site); };

  SECTION("no header") {
    CHECK_THAT(error_of(text_of(lines, ""), site),
               Contains("starts with '0.000000,1,2,15,") && Contains("--columns"));
    Site told = site;
    told.network.columns = "t,tx,rx,channel,rss";
    CHECK(values_in(decode(text_of(lines, "Zeit,A,B,Kanal,Pegel"), told).columns) == values_in(lines));
    told.network.columns = "t,tx,rx,rss";
    CHECK_THAT(error_of(text_of(lines, ""), told),
               Contains("it has 5 fields, but the columns are t,tx,rx,rss"));
    CHECK(values_in(decode(text_of(lines), told).columns) == values_in(lines));
  }
  SECTION("a column that is missing, empty or there twice") {
    CHECK_THAT(error_of(text_of(lines, "t,tx,rx,channel,level"), site), Contains("names no column rss"));
    CHECK_THAT(error_of(text_of(lines, "tx,rx,rss", [](const Line&) { return "1,2,"; }), site),
               Contains("none of its lines has an RSS"));
    CHECK_THAT(error_of(text_of({}), site), Contains("no measurement follows"));
    CHECK_THAT(error_of(text_of(lines, "t,tx,rx,rss,RSS"), site), Contains("names a column twice"));
  }
  SECTION("RSS that is not in dBm") {
    CHECK_THAT(error_of(text_of(Radios{.channels = {15}}.play(), "t,tx,rx,rss,x"), site),
               Contains("not below zero"));
    for (size_t at = 0; at < lines.size(); ++at) lines[at].rss = at % 4 == 0 ? -50 : 50;
    CHECK_THAT(error(), Contains("only 600 of its 2400 lines") &&
                            Contains("line 3 is no link line, since its RSS is '50'"));
  }
  SECTION("lines that are not in the order of time") {
    const int sorting = GENERATE(0, 1, 2);
    if (sorting == 0) std::ranges::reverse(lines);
    if (sorting == 1) std::ranges::stable_sort(lines, {}, &Line::rx);
    if (sorting == 2) {
      for (Line& line : lines) line.t_s *= 20;
      std::ranges::shuffle(lines, std::mt19937(1));
    }
    CHECK_THAT(error(), Contains("not in the order of their times"));
  }
  SECTION("times that a spreadsheet has ruined") {
    const auto with_thousands = [](double t_s) { return fmt::format("{:.3f}", 12 + t_s); };
    CHECK_THAT(error_of(text_with_time(lines, "t_ms", with_thousands), site),
               Contains("separator for thousands"));
    CHECK_THAT(error_of(text_with_time(lines, "t", [](double) { return "1,7E+12"; }), site),
               Contains("does not advance"));
    CHECK_THAT(error_of(text_with_time(lines, "t", [](double) { return "1/2/2024 10:00"; }), site),
               Contains("cannot be read"));
  }
  SECTION("another site") {
    CHECK_THAT(error_of(text_of(lines), Radios{.nodes = 4}.site()), Contains("also comes from '5'"));
    CHECK_THAT(error_of(text_of(lines), Network{.slots = 5}.site()), Contains("on channels [15, 20], but"));
  }
  SECTION("a node 0 that comes late") {
    for (Line& line : lines) line.tx = line.t_s > 1 && line.tx == 5 ? 0 : line.tx;
    CHECK_THAT(error(), Contains("a node 0 comes later"));
  }
  SECTION("too many nodes") {
    CHECK_THAT(error_of(text_of(Radios{.nodes = 66, .channels = {11}, .sweeps = 1}.play()), {}),
               Contains("limit of 64"));
  }
}

TEST_CASE("a node that only listens is alive") {
  const Radios radios{.sweeps = 100};
  Lines lines = radios.play();
  std::erase_if(lines, [](const Line& line) { return line.tx == 5 || (line.rx == 5 && line.t_s > 1); });
  Health health(5);
  for (const Column& column : decode(text_of(lines), radios.site()).columns) {
    health.add(column);
    if (column.t_s > 0.5 && column.t_s < 1) REQUIRE(health.alive(4));
  }
  CHECK_FALSE(health.alive(4));
}

struct Hub {
  explicit Hub(const Site& site)
      : decoder(site, [this](const Column& column) { columns.push_back(column); }) {}

  void send(const Lines& lines, double start_s, const Format& format = plain) {
    for (const Line& line : lines) decoder.feed(format(line) + "\r\n", start_s + line.t_s);
  }

  std::vector<Column> columns;
  StreamDecoder decoder;
};

TEST_CASE("live lines give what their file does, however they are split") {
  REQUIRE(rc::check([](uint32_t seed) {
    std::mt19937 random(seed);
    const Radios radios{.nodes = 4, .order = static_cast<Order>(random() % 5), .seed = seed};
    const std::string text = text_of(radios.play());
    const std::string bytes = std::string("\0\xFE\0\xFF boot\r\n", 11) + text;
    Hub hub(radios.site());
    for (size_t at = 0, size = 0; at < bytes.size(); at += size)
      hub.decoder.feed(bytes.substr(at, size = 1 + random() % 200), 0);
    hub.decoder.finish();
    RC_ASSERT(same_columns(hub.columns, decode(text, radios.site()).columns));
    RC_ASSERT(hub.decoder.problem().empty());
  }));
}

TEST_CASE("a live stream goes on in one time") {
  const Radios radios;
  const Lines lines = radios.play();
  const double length_s = lines.back().t_s;
  Hub hub(radios.site());
  hub.decoder.feed("t,tx,rx,channel,rss\n", 0);

  SECTION("through a reboot of the hub, by the arrival clock") {
    Lines later = lines;
    for (Line& line : later) line.t_s += 500;
    hub.send(later, -500);
    hub.send(lines, 20);
    hub.decoder.finish();
    CHECK(hub.columns.back().now_s == Approx(20 + length_s));
  }
  SECTION("through a replug, which keeps the header and drops the half line") {
    hub.send(lines, 0);
    hub.decoder.feed("0.5,1,2,15,-6", length_s);
    hub.decoder.interrupt();
    hub.decoder.feed("9,1,2,15,-7\n", 20);
    hub.send(lines, 20);
    hub.decoder.finish();
    CHECK(hub.columns.back().now_s == Approx(20 + length_s));
    CHECK(measurements_in(hub.columns).size() == 2 * lines.size());
  }
  SECTION("by arrival alone") {
    hub.decoder.feed("-,tx,rx,channel,rss\n", 0);
    hub.send(lines, 77);
    hub.decoder.finish();
    CHECK(same_columns(hub.columns, decode(text_of(lines), radios.site()).columns));
    CHECK(hub.decoder.summary().remarks.empty());
  }
  SECTION("when a base station takes the hub's place, and back") {
    hub.send(lines, 0);
    hub.decoder.interrupt();
    hub.decoder.feed(bytes_of(Network{.slots = 5}.play(20)), 5);
    CHECK(hub.decoder.summary().format == "multi-spin-spare");
    hub.decoder.interrupt();
    hub.send(lines, 10);
    CHECK(hub.decoder.summary().format == "link-log");
    CHECK(std::ranges::is_sorted(hub.columns, {}, &Column::t_s));
    CHECK(hub.columns.back().t_s > 2 * length_s);
  }
}

TEST_CASE("live lines without a header are not guessed at, and a reload can name their columns") {
  const Radios radios;
  Site site = radios.site();
  Hub hub(site);
  hub.send(radios.play(), 0);
  CHECK(hub.columns.empty());
  CHECK_THAT(hub.decoder.problem(), Contains("lines such as '0.") && Contains("network.columns"));
  site.network.columns = "t,tx,rx,channel,rss";
  hub.decoder.set_site(site);
  hub.send(radios.play(), 1);
  CHECK_FALSE(hub.columns.empty());
  CHECK(hub.decoder.problem().empty());
}

}  // namespace
}  // namespace rftrack::test
