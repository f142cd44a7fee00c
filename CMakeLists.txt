cmake_minimum_required(VERSION 3.25)
project(rftrack VERSION 0.2.0 LANGUAGES C CXX)

option(RFTRACK_WERROR "Treat compiler warnings as errors" OFF)
option(BUILD_TESTING "Build the tests and benchmarks" ON)
set(RFTRACK_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined or thread")

include(GNUInstallDirs)
include(cmake/compiler.cmake)
include(cmake/modules.cmake)

if(BUILD_TESTING)
  enable_testing()
endif()

add_subdirectory(daemon)
if(EXISTS ${PROJECT_SOURCE_DIR}/firmware/CMakeLists.txt)
  add_subdirectory(firmware)
endif()
if(BUILD_TESTING)
  add_subdirectory(tests)
endif()
include(cmake/install.cmake OPTIONAL)
