rftrack_test(layout USES layout engine LABELS core)
