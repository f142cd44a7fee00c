rftrack_test(learning USES learning LIBRARIES rapidcheck LABELS threaded)
