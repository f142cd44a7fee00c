rftrack_test(tracker USES engine analysis LIBRARIES PkgConfig::highway LABELS core)
add_subdirectory(learning)
