#define CATCH_CONFIG_RUNNER
#include "support/catch.h"

#include <cstdlib>

int main(int argc, char** argv) {
  setenv("RC_PARAMS", "seed=1", 0);  // Property tests repeat unless the caller picks another seed.
  return Catch::Session().run(argc, argv);
}
