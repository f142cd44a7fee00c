rftrack_test(tracker_learning USES engine analysis LABELS threaded)
