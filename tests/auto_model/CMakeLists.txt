rftrack_test(auto_model USES analysis LABELS threaded)
