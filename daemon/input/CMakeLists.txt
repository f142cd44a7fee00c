rftrack_module(input USES site LIBRARIES ZLIB::ZLIB)
