rftrack_module(base LIBRARIES ZLIB::ZLIB)
set_source_files_properties(version.cpp PROPERTIES COMPILE_DEFINITIONS RFTRACK_VERSION="${PROJECT_VERSION}")
