# Shared by the tests and the benchmarks, and optimised like the code that it is timed against.
add_library(dense_reference STATIC dense_fusion_filter.cpp)
target_include_directories(dense_reference PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(dense_reference PUBLIC rftrack_papers PRIVATE Eigen3::Eigen)
