rftrack_module(learning USES tracking LIBRARIES Eigen3::Eigen PkgConfig::highway PkgConfig::nlopt ZLIB::ZLIB)
