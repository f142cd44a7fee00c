#pragma once

#include <functional>

namespace rftrack {

/// Calls `work` once for each index below `count`, on all cores or on at most `max_threads`.
/// The first exception is rethrown once every thread has ended.
void parallel_for(int count, const std::function<void(int)>& work, int max_threads = 0);

/// From now on this thread, and any that it starts, get only processor time that nothing else wants.
void run_only_when_idle();

}  // namespace rftrack
