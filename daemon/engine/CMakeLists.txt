rftrack_module(engine USES tracker papers LIBRARIES PkgConfig::yaml)
