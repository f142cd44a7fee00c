rftrack_module(model USES radio LIBRARIES Eigen3::Eigen PkgConfig::highway)
set_source_files_properties(floor_grid.cpp site_model.cpp PROPERTIES COMPILE_OPTIONS "${RFTRACK_VECTORISE}")
