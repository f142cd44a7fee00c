rftrack_module(model USES radio LIBRARIES Eigen3::Eigen PkgConfig::highway)
