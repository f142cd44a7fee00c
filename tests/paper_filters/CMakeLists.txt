rftrack_test(paper_filters USES tracking LIBRARIES dense_reference PkgConfig::highway LABELS core)
add_subdirectory(allocation)
