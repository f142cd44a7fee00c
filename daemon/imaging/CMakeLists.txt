rftrack_module(imaging USES model LIBRARIES Eigen3::Eigen PkgConfig::highway)
