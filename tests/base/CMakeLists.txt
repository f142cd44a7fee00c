rftrack_test(base USES base LIBRARIES rapidcheck LABELS core)
