#include "fuzz/fuzz.h"

#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "base/files.h"

namespace rftrack::fuzz {

void require(bool holds, const char* promise) {
  if (holds) return;
  std::fprintf(stderr, "broken promise: %s\n", promise);
  std::abort();
}

unsigned take_byte(std::string_view& input) {
  if (input.empty()) return 0;
  const auto byte = static_cast<uint8_t>(input.front());
  input.remove_prefix(1);
  return byte;
}

Site small_site() {
  return {.nodes = {{1, {0, 0}}, {2, {1, 0}}, {3, {1, 1}}, {4, {0, 1}}}, .network = {.channels = {26, 11}}};
}

}  // namespace rftrack::fuzz

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  const char* const corpus = std::getenv("RFTRACK_FUZZ_CORPUS");
  if (corpus == nullptr) return 0;
  int number = 0;
  for (const std::string& seed : rftrack::fuzz::seeds()) {
    rftrack::write_atomically(corpus + ("/seed-" + std::to_string(++number)), seed);
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  rftrack::fuzz::test_input({reinterpret_cast<const char*>(bytes), size});
  return 0;
}
