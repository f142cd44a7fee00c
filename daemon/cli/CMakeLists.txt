# Commands register themselves, so they are linked as objects and not from an archive.
file(GLOB commands CONFIGURE_DEPENDS *.cpp)
add_executable(rftrack ../main.cpp ${commands})
target_link_libraries(rftrack PRIVATE rftrack_service CLI11::CLI11 nlohmann_json::nlohmann_json
                                      PkgConfig::qrencode spdlog::spdlog)
set_target_properties(rftrack PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set_source_files_properties(command.cpp PROPERTIES COMPILE_OPTIONS -O1)
