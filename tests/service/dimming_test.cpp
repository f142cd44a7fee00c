#include "input/dimming.h"

#include "analysis/simulation/simulator.h"
#include "support/catch.h"

namespace rftrack {
namespace {

TEST_CASE("a covered or unplugged node is dimmed within two seconds, and a walker dims none") {
  constexpr int kCovered = 4;
  const bool is_unplugged = GENERATE(false, true);
  const Home home = make_home(random_site(14, 16, 50));
  Simulator simulator(home, make_scenario(home, {.seconds = 50}));
  DimmingWatch watch(home.site.node_count());
  int wrong_answers = 0;
  for (Column column; simulator.next(column);) {
    const bool is_covered = column.t_s > 40 && column.t_s < 44;
    for (int rx = 0; is_covered && rx < home.site.node_count(); ++rx) {
      int8_t& rss_dbm = column.rss_dbm[rx];
      if ((rx == kCovered || column.tx == kCovered) && rss_dbm != kNotHeard)
        rss_dbm = is_unplugged ? kNotHeard : static_cast<int8_t>(rss_dbm - 8);
    }
    watch.add(column);
    const bool is_changing = (column.t_s > 40 && column.t_s < 42) || (column.t_s >= 44 && column.t_s < 46);
    if (column.tx != 0 || is_changing) continue;
    std::vector<bool> wanted(home.site.nodes.size());
    wanted[kCovered] = is_covered;
    wrong_answers += watch.dimmed() == wanted ? 0 : 1;
  }
  CHECK(wrong_answers == 0);
}

}  // namespace
}  // namespace rftrack
