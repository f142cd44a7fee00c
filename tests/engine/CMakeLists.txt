rftrack_test(engine USES engine LABELS core)
