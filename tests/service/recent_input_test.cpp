#include "service/recent_input.h"

#include "base/error.h"
#include "input/recording.h"
#include "site/site_file.h"
#include "support/catch.h"

namespace rftrack {
namespace {

using namespace std::chrono_literals;
using Kind = RunEvent::Kind;

LoadedSite site_with(const std::string& extra) {
  const std::string text = "nodes: [{id: 1, x: 0, y: 0}, {id: 2, x: 4, y: 0}]\n" + extra;
  return {parse_site(text, "site"), text};
}

struct Report {
  explicit Report(const RecentInput& recent) {
    RecordingParser parser("report");
    parser.feed(recent.prepare_report(nullptr, "")());
    for (Record record; parser.next(record);) {
      if (record.kind == RecordKind::kEvent) events.push_back(decode_event(record.payload, "report"));
      if (record.kind == RecordKind::kBytes) reads.emplace_back(record.payload);
    }
    REQUIRE(parser.damaged_records() == 0);
  }

  std::vector<RunEvent> events;
  std::vector<std::string> reads;
};

TEST_CASE("a report holds the last ten minutes, and starts from the site of that time") {
  RecentInput recent(site_with("site: first"), {});
  for (int second = 0; second < 3600; ++second) {
    if (second % 60 == 30) recent.note_state({});
    if (second == 100) recent.note_site(site_with("site: second"));
    if (second == 3300) recent.note_site(site_with("site: third"));
    if (second == 3400) recent.note_calibration();
    recent.add(std::to_string(second), false, RecentInput::Clock::time_point(second * 1s));
  }
  const Report report(recent);
  CHECK((report.reads.size() >= 600 && report.reads.size() <= 661));
  CHECK(report.reads.front() == std::to_string(3600 - report.reads.size()));
  CHECK(report.reads.back() == "3599");
  REQUIRE(report.events.size() == 3);
  CHECK(report.events[0].kind == Kind::kStart);
  CHECK(parse_site(report.events[0].site_text, "report").name == "second");
  CHECK(parse_site(report.events[1].site_text, "report").name == "third");
  CHECK(report.events[2].kind == Kind::kCalibrate);
}

TEST_CASE("a flood of input shortens the report, and turning reports off forgets it") {
  RecentInput recent(site_with(""), {});
  const std::string read(1 << 16, 'x');
  for (size_t bytes = 0; bytes < RecentInput::kMaxBytes + (8 << 20); bytes += read.size())
    recent.add(read, false, {});
  const size_t kept_bytes = Report(recent).reads.size() * read.size();
  CHECK((kept_bytes <= RecentInput::kMaxBytes && kept_bytes > RecentInput::kMaxBytes * 3 / 4));

  recent.note_site(site_with("history: {report: false}"));
  recent.add("unkept", false, {});
  CHECK_THROWS_AS(Report(recent), Error);
  recent.note_site(site_with(""));
  recent.add("kept", false, {});
  CHECK(Report(recent).reads == std::vector<std::string>{"kept"});
}

}  // namespace
}  // namespace rftrack
