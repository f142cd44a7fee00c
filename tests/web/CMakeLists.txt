rftrack_test(web USES web LIBRARIES rapidcheck)
