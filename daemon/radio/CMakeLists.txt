rftrack_module(radio USES site LIBRARIES ZLIB::ZLIB)
