rftrack_module(learning USES tracking LIBRARIES Eigen3::Eigen PkgConfig::highway PkgConfig::nlopt ZLIB::ZLIB)
set_source_files_properties(auto/kernel_fit.cpp auto/map_fit.cpp PROPERTIES COMPILE_OPTIONS "${RFTRACK_VECTORISE}")
