rftrack_module(tracking USES imaging LIBRARIES Eigen3::Eigen PkgConfig::highway)
