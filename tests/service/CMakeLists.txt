rftrack_test(service USES service LIBRARIES rapidcheck LABELS threaded)
