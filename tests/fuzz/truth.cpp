// Truth and track files.
#include <cmath>

#include "analysis/track_file.h"
#include "base/error.h"
#include "fuzz/fuzz.h"

namespace rftrack::fuzz {

std::vector<std::string> seeds() {
  const std::string plain = "t,person,x,y\n0.1,1,2.5,3\n0.1,2,1,1\n0.2,1,2.6,3\n";
  std::string utf16 = "\xFF\xFE";
  for (const char letter : plain) utf16 += {letter, '\0'};
  return {plain, utf16, "A walk\r\n\"T\";X;Y;Person\r\n0,5;1,5;2;\"Ann; B\"\r\n;;;\r\n", "x\ty\tt\n1\t2\t3\n",
          std::string(kTrackHeader) + "1,1,2,3,0.1,0,0.04,0,0.04\n"};
}

void test_input(std::string_view input) {
  Track track;
  try {
    track = parse_track(input, "truth.csv");
  } catch (const Error& error) {
    require(std::string_view(error.what()).starts_with("truth.csv"), "an error names the file");
  }
  double last_s = -HUGE_VAL;
  for (const TrackRow& row : track) {
    require(std::isfinite(row.t_s) && row.t_s >= last_s, "rows are in order");
    require(std::isfinite(row.position_m.x) && std::isfinite(row.position_m.y), "positions are finite");
    last_s = row.t_s;
  }
  for (const Stay& stay : split_into_stays(track)) require(!stay.empty(), "a stay has rows");
}

}  // namespace rftrack::fuzz
