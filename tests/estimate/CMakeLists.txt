rftrack_test(estimate USES engine LIBRARIES rapidcheck)
