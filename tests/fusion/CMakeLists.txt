rftrack_test(fusion USES analysis LIBRARIES PkgConfig::highway LABELS core)
