rftrack_test(model USES model LABELS core)
