find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

# Each builds what the tests with its label need.
add_custom_target(tests_core)
add_custom_target(tests_threaded)

# rftrack_module(NAME [USES module...] [LIBRARIES target...])
# Builds every source under the current folder as rftrack_NAME. Third-party LIBRARIES stay private,
# which keeps their heavy headers out of ours.
function(rftrack_module name)
  cmake_parse_arguments(ARG "" "" "USES;LIBRARIES" ${ARGN})
  list(TRANSFORM ARG_USES PREPEND rftrack_)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp *.h)
  add_library(rftrack_${name} STATIC ${sources})
  set_target_properties(rftrack_${name} PROPERTIES LINKER_LANGUAGE CXX)
  target_include_directories(rftrack_${name} PUBLIC ${PROJECT_SOURCE_DIR}/daemon ${PROJECT_SOURCE_DIR})
  target_link_libraries(rftrack_${name} PUBLIC ${ARG_USES} fmt::fmt Threads::Threads PRIVATE ${ARG_LIBRARIES})
endfunction()

# rftrack_test(NAME [USES module...] [LIBRARIES target...] [LABELS label...] [ARGUMENTS argument...])
# Builds every source in the current folder as the Catch2 program test_NAME.
function(rftrack_test name)
  cmake_parse_arguments(ARG "" "" "USES;LIBRARIES;LABELS;ARGUMENTS" ${ARGN})
  list(TRANSFORM ARG_USES PREPEND rftrack_)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(test_${name} ${sources})
  target_link_libraries(test_${name} PRIVATE test_support ${ARG_USES} ${ARG_LIBRARIES})
  # Optimising Catch2's macros costs far more time than it saves.
  target_compile_options(test_${name} PRIVATE -O0)
  add_test(NAME ${name} COMMAND test_${name} ${ARG_ARGUMENTS} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES LABELS "unit;${ARG_LABELS}" TIMEOUT 900)
  foreach(label ${ARG_LABELS})
    if(TARGET tests_${label})
      add_dependencies(tests_${label} test_${name})
    endif()
  endforeach()
endfunction()
