#include <atomic>
#include <cstdlib>

#include "papers/filters/small_room.h"
#include "papers/paper_tracker.h"
#include "support/catch.h"

namespace {

std::atomic<int> allocations = 0;

void* counted(void* memory) {
  if (memory == nullptr) throw std::bad_alloc();
  ++allocations;
  return memory;
}

}  // namespace

void* operator new(size_t bytes) {
  return counted(std::malloc(std::max<size_t>(bytes, 1)));
}

void* operator new(size_t bytes, std::align_val_t alignment) {
  const auto unit = static_cast<size_t>(alignment);
  return counted(std::aligned_alloc(unit, (bytes / unit + 1) * unit));
}

void operator delete(void* memory) noexcept {
  std::free(memory);
}

void operator delete(void* memory, size_t /*bytes*/) noexcept {
  std::free(memory);
}

void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept {
  std::free(memory);
}

namespace rftrack::papers {

TEST_CASE("no filter of the papers allocates while it tracks", "[papers]") {
  SmallRoom room;
  room.site.tracker.filter = GENERATE(from_range(papers::filter_names()));
  room.site.filter_parameters.gaussian_sum.people = 2;
  CAPTURE(room.site.tracker.filter);
  const int before_start = allocations;
  const auto tracker = std::make_unique<PaperTracker>(room.site, nullptr, Knowledge());
  std::vector<Person> people;
  people.reserve(2);

  const int at_start = allocations;
  while (room.t_s < 6) {
    tracker->step(room.next_column(room.t_s > 2 ? std::optional(room.walker_m()) : std::nullopt));
    tracker->locate(room.t_s, people);
  }
  const int at_end = allocations;
  CHECK(at_start > before_start);
  CHECK(at_end == at_start);
  CHECK_FALSE(people.empty());
}

}  // namespace rftrack::papers
