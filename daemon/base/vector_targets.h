#pragma once

// Goes before Highway's headers. It leaves AVX-512, AVX2, SSE4 and the plain loop, or NEON: each further
// instruction set costs build time and gains little.
#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
