rftrack_module(base LIBRARIES spdlog::spdlog ZLIB::ZLIB)
set_source_files_properties(version.cpp PROPERTIES COMPILE_DEFINITIONS RFTRACK_VERSION="${PROJECT_VERSION}")
