rftrack_module(site USES base LIBRARIES PkgConfig::yaml)
