rftrack_test(web USES outputs analysis LIBRARIES rapidcheck LABELS threaded)
