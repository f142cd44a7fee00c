#include "outputs/web/history.h"

#include "support/catch.h"

namespace rftrack::web {
namespace {

const Site kSite{
    .zones = {{"hall", {{0, 0}, {4, 0}, {4, 4}, {0, 4}}}, {"desk", {{1, 1}, {2, 1}, {2, 2}, {1, 2}}}}};

void live(History& history, double now_s, int count) {
  history.add(now_s, State::kTracking);
  history.add(now_s, Occupancy{count, {{"hall", count}, {"desk", 0}}});
  history.add(now_s, Positions{.people = std::vector<Person>(count)});
}

TEST_CASE("the timeline keeps a day and the positions an hour, with the gaps in them") {
  History history;
  history.set_site(kSite);
  const int end_s = 30 * 3600;
  for (int now_s = 0; now_s <= end_s; now_s += 10) {
    if (now_s >= end_s - 100 && now_s < end_s - 50) {
      history.add(now_s, State::kWaiting);
    } else {
      live(history, now_s, now_s / 3600 % 2);
    }
  }
  const History::Timeline& hall = history.zones().at("hall");
  CHECK(hall.front().t_s == end_s - History::kTimelineS);
  CHECK(hall.size() == 25 + 2);
  CHECK(hall.end()[-3].t_s == end_s - 100);
  CHECK_FALSE(hall.end()[-3].count);
  CHECK(history.zones().at("desk").size() == 3);
  CHECK(history.frames().front().t_s == end_s - History::kPlaybackS);
  CHECK(std::ranges::count_if(history.frames(), [](const auto& frame) { return !frame.people; }) == 1);
}

TEST_CASE("the history is bounded however much happens, and turning it off forgets it") {
  History history;
  history.set_site(kSite);
  const TrackEvent at_the_desk{.person = {.position_m = {1.5, 1.5}}};
  for (int step = 0; step < 30'000; ++step) {
    live(history, 0.01 * step, step % 2);
    history.add(0.01 * step, {&at_the_desk, 1});
  }
  CHECK(history.home().size() == History::kMaxChanges);
  CHECK(history.frames().size() == History::kMaxFrames);
  CHECK(history.events().size() == History::kMaxEvents);
  CHECK(history.events().back().zone == "desk");

  Site off = kSite;
  off.history.timeline = false;
  history.set_site(off);
  live(history, 400, 1);
  history.add(400, {&at_the_desk, 1});
  CHECK((history.home().empty() && history.zones().empty() && history.frames().empty() &&
         history.events().empty()));
}

}  // namespace
}  // namespace rftrack::web
