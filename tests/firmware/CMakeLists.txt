# The firmware's portable code, as a library that each simulated dongle loads a copy of.
add_library(firmware_on_host MODULE)
target_link_libraries(firmware_on_host PRIVATE firmware_portable)

# Nothing but those copies calls the hardware layer, so the linker is told to keep it and to export it.
file(GLOB bench_sources CONFIGURE_DEPENDS bench/*.cpp)
add_library(firmware_bench STATIC ${bench_sources})
target_include_directories(firmware_bench PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(firmware_bench PUBLIC rftrack_base ${CMAKE_DL_LIBS})
target_link_options(firmware_bench INTERFACE LINKER:--export-dynamic,--undefined=hal_now_us)
set_source_files_properties(bench/firmware_copy.cpp PROPERTIES COMPILE_DEFINITIONS
                            FIRMWARE_LIBRARY="$<TARGET_FILE:firmware_on_host>")
add_dependencies(firmware_bench firmware_on_host)

rftrack_test(firmware LIBRARIES firmware_bench rapidcheck ARGUMENTS "~[s51]")

# Stand-ins for hardware in tests/program/test_firmware.py.
add_executable(virtual_dongle rigs/virtual_dongle.cpp)
target_link_libraries(virtual_dongle PRIVATE firmware_bench)
add_executable(virtual_network rigs/virtual_network.cpp)
target_link_libraries(virtual_network PRIVATE firmware_bench rftrack_analysis)
add_dependencies(tests_threaded virtual_dongle virtual_network)

# The host compiles the replaying layer only to check it.
add_library(firmware_replay OBJECT 8051/replay.c)
target_include_directories(firmware_replay PRIVATE ${PROJECT_SOURCE_DIR})

find_program(S51 NAMES s51 ucsim_51) # The second is its name on Debian 13.
if(TARGET firmware AND S51)
  get_target_property(portable_objects firmware_portable_8051 OBJECTS)
  sdcc_compile(replay_object SOURCES ${CMAKE_CURRENT_SOURCE_DIR}/8051/replay.c)
  sdcc_link(replay ${replay_object} ${portable_objects})
  add_custom_target(firmware_replay_8051 DEPENDS replay.ihx)
  add_dependencies(firmware_replay_8051 firmware)
  add_dependencies(test_firmware firmware_replay_8051)
  set_property(SOURCE s51_test.cpp PROPERTY COMPILE_DEFINITIONS S51="${S51}"
               REPLAY_IMAGE="${CMAKE_CURRENT_BINARY_DIR}/replay.ihx"
               CHIP_IMAGE="${PROJECT_BINARY_DIR}/firmware/rftrack-cc2531")
  add_test(NAME firmware.s51 COMMAND test_firmware "[s51]" WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
else()
  # Catch2 2.13 cannot skip. This prints the closing line that version 3 would, which .ci/run counts.
  file(READ s51_test.cpp text)
  string(REGEX MATCHALL "\nTEST_CASE" cases "${text}")
  list(LENGTH cases count)
  add_test(NAME firmware.s51 COMMAND ${CMAKE_COMMAND} -E echo
                                     "test cases: ${count} | ${count} skipped: install sdcc and sdcc-ucsim")
  set_tests_properties(firmware.s51 PROPERTIES SKIP_REGULAR_EXPRESSION skipped)
endif()
set_tests_properties(firmware.s51 PROPERTIES LABELS unit TIMEOUT 900)
