rftrack_test(paper_models USES engine LABELS core)
