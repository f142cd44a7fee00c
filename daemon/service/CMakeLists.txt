rftrack_module(service USES analysis LIBRARIES Boost::headers nlohmann_json::nlohmann_json spdlog::spdlog PkgConfig::mosquitto PkgConfig::systemd PkgConfig::yaml PkgConfig::zmq)
