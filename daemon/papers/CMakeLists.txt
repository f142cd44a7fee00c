rftrack_module(papers USES estimate LIBRARIES Eigen3::Eigen PkgConfig::highway PkgConfig::nlopt)
