rftrack_test(service USES service analysis LIBRARIES rapidcheck LABELS threaded)
add_subdirectory(allocation)
