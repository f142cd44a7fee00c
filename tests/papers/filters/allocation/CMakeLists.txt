# It replaces operator new, which the sanitizers need for themselves.
rftrack_test(paper_allocation USES papers LABELS unsanitized)
