rftrack_test(analysis USES analysis LIBRARIES rapidcheck LABELS core)
