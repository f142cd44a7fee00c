rftrack_module(outputs USES engine layout
               LIBRARIES Boost::headers nlohmann_json::nlohmann_json PkgConfig::mosquitto PkgConfig::openssl
                         PkgConfig::yaml PkgConfig::zmq)

# Beast and JSON compile slowly, and neither is on a hot path.
set_source_files_properties(web/server.cpp web/json.cpp web/json_checks.cpp web/json_history.cpp
                            web/json_settings.cpp PROPERTIES COMPILE_OPTIONS -O1)

# The page's files become string literals, for page_files.h.
file(GLOB page_files CONFIGURE_DEPENDS web/page/*.html web/page/*.css web/page/*.js web/page/*.svg)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page_files})
set(entries "")
foreach(path ${page_files})
  cmake_path(GET path FILENAME name)
  file(READ ${path} text)
  string(APPEND entries "    {\"${name}\", R\"page_file(${text})page_file\"},\n")
endforeach()
file(CONFIGURE OUTPUT page_files.cpp @ONLY CONTENT [[
#include "outputs/web/page_files.h"

std::span<const rftrack::web::PageFile> rftrack::web::page_files() {
  static constexpr PageFile kFiles[] = {
@entries@  };
  return kFiles;
}
]])
target_sources(rftrack_outputs PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/page_files.cpp)
