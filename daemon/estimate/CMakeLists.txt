rftrack_module(estimate USES input LIBRARIES ZLIB::ZLIB)
