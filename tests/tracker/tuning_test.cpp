#include "tracker/tuning.h"

#include "base/error.h"
#include "support/catch.h"

namespace rftrack {

TEST_CASE("assignments change the tunables that they name, and no other", "[tuning]") {
  const Tuning changed =
      parse_tuning("particles.count=64, timing.outage_s = 2.5 # a, b\r\nmodel.finest_cell_m=0.1");
  Tuning expected;
  expected.particles.count = 64;
  expected.timing.outage_s = 2.5;
  expected.model.finest_cell_m = 0.1;
  CHECK(describe(changed) == describe(expected));
  CHECK(describe(changed) != describe({}));
}

TEST_CASE("printed tunables read back the same, and each has a meaning", "[tuning]") {
  const std::string printed = describe(parse_tuning("links.noise_floor_db2=0.123456789"));
  CHECK(describe(parse_tuning(printed)) == printed);
  CHECK(printed.find("# \n") == std::string::npos);
}

TEST_CASE("a wrong assignment is refused by name", "[tuning]") {
  using Catch::Matchers::EndsWith;
  CHECK_THROWS_WITH(parse_tuning("particles.cuont=1"), EndsWith("'particles.count'?"));
  CHECK_THROWS_WITH(parse_tuning("particles.count=0.5"), EndsWith("a whole number above 0"));
  CHECK_THROWS_AS(parse_tuning("timing.outage_s=nan"), Error);
  CHECK_THROWS_AS(parse_tuning("timing.outage_s"), Error);
}

}  // namespace rftrack
