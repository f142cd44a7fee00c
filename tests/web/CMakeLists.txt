rftrack_test(web USES web LIBRARIES rapidcheck LABELS threaded)
