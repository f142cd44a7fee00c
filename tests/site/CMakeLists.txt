rftrack_test(site USES site LABELS core)
