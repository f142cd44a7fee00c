rftrack_test(input USES input LIBRARIES rapidcheck LABELS core)
