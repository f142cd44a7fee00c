rftrack_test(radio USES radio LIBRARIES rapidcheck LABELS core)
