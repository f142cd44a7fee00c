rftrack_test(paper_filters USES papers LIBRARIES dense_reference PkgConfig::highway LABELS core)
add_subdirectory(allocation)
