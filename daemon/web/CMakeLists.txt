rftrack_module(web USES service LIBRARIES Boost::headers nlohmann_json::nlohmann_json spdlog::spdlog)
