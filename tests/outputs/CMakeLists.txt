rftrack_test(outputs USES outputs LABELS core)
add_subdirectory(web)
