# It replaces operator new, as the sanitizers do.
rftrack_test(allocation USES service analysis LABELS unsanitized)
