// Link lines as they come live, with pauses, replugs and reloads. The first byte chooses the site. After it,
// the bytes 1 to 3 stand for those events.
#include <fmt/core.h>

#include "fuzz/columns.h"
#include "input/links/line_stream.h"
#include "input/survey.h"

namespace rftrack::fuzz {
namespace {

constexpr unsigned kNamed = 0x40;
constexpr unsigned kColumns = 0x80;

Site site_for(unsigned mode) {
  Site site = choose_site(mode);
  if ((mode & kColumns) != 0) site.network.columns = "rx,tx,rss,-,channel";
  for (Node& node : site.nodes) {
    if ((mode & kNamed) != 0) node.name = node.id == 4 ? "0" : fmt::format("24:0a:c4:00:00:0{}", node.id);
  }
  return site;
}

ColumnCheck decode(std::string_view bytes, unsigned mode, size_t chunk_bytes) {
  const Site site = site_for(mode);
  ColumnCheck check(site);
  Survey survey(site);
  LineStream stream(site, [&](const Column& column) {
    check.add(column);
    survey.add(column);
  });
  for (double arrival_s = 0; !bytes.empty();) {
    const size_t size = std::min({bytes.find_first_of("\1\2\3"), bytes.size(), chunk_bytes});
    stream.feed(bytes.substr(0, size), arrival_s);
    if (size == 0 && bytes[0] == 1) arrival_s += 2.5;
    if (size == 0 && bytes[0] == 2) stream.interrupt();
    if (size == 0 && bytes[0] == 3) {
      Site reloaded = site;
      reloaded.network.columns = "t,tx,rx,rss";
      for (Node& node : reloaded.nodes) node.name = "n";
      stream.set_site(reloaded);
    }
    bytes.remove_prefix(std::max<size_t>(size, 1));
  }
  stream.finish();
  require(is_utf8(stream.problem()), "a problem can be published as JSON");
  const InputSummary summary = stream.summary();
  for (const std::string& warning : input_warnings(summary, site))
    require(is_utf8(warning), "so can a warning");
  const double loss = survey.report(summary).loss;
  require(loss >= 0 && loss <= 1, "loss is a share");
  return check;
}

}  // namespace

std::vector<std::string> seeds() {
  std::string plain = "t,tx,rx,channel,rss\n", sheet = "Time (ms);Receiver;Sender;RSSI (dBm)\r\n";
  std::string dated = "# time tx rx rss\n", json, bare, pairs;
  for (int line = 0; line < 80; ++line) {
    const int outer = line / 4 % 4 + 1, inner = line % 4 + 1, channel = line / 16 % 2 == 0 ? 26 : 11;
    plain += fmt::format("{}.{},{},{},{},-6{}\n", line / 10, line % 10, outer, inner, channel, line % 7);
    sheet += fmt::format("{};{};{};-60,5\r\n", line * 30, outer - 1, inner - 1);
    bare += fmt::format("{}|{}|-43|108|{}\n{}", outer, inner, channel, line % 16 == 15 ? "\1" : "");
    if (line >= 20) continue;
    dated += fmt::format("2024-01-02 23:59:{:02}+01:00 {} {} -61dBm\n", 40 + line, outer, inner);
    json += fmt::format(R"({{"t":"1:00:0{} PM","tx":"24:0A:C4:00:00:0{}","rx":"\u003{}","a":[1],"rss":-61}})"
                        "\n",
                        line / 8, outer, inner);
    pairs += fmt::format("ts={} tx={} rx={} ch=6 rssi=-7\n", 1'700'000'000'000 + line, outer, inner);
  }
  return {"\1" + plain,
          "\2" + sheet,
          "\3" + dated,
          "\x40" + json,
          "\3" + json,
          "\x82" + bare,
          "\3" + pairs + "\2\3" + pairs};
}

void test_input(std::string_view input) {
  const unsigned mode = take_byte(input);
  require(decode(input, mode, 1 << 16) == decode(input, mode, 13), "how the bytes are split changes nothing");
}

}  // namespace rftrack::fuzz
