rftrack_test(paper_training USES engine LIBRARIES rapidcheck LABELS threaded)
