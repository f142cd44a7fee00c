rftrack_module(service USES outputs LIBRARIES Boost::headers PkgConfig::systemd)
