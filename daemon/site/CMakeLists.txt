rftrack_module(site USES base LIBRARIES PkgConfig::yaml)
set_source_files_properties(floor_grid.cpp PROPERTIES COMPILE_OPTIONS "${RFTRACK_VECTORISE}")
