file(GLOB portable_sources CONFIGURE_DEPENDS core/*.c usb/*.c)
file(GLOB driver_sources CONFIGURE_DEPENDS cc2531/*.c)
set(release_definitions RELEASE_MAJOR=${PROJECT_VERSION_MAJOR} RELEASE_MINOR=${PROJECT_VERSION_MINOR}
                        RELEASE_PATCH=${PROJECT_VERSION_PATCH})

if(BUILD_TESTING)
  # The tests run the portable code on the host. The drivers are compiled there only to be checked.
  add_library(firmware_portable OBJECT ${portable_sources})
  add_library(firmware_drivers OBJECT ${driver_sources})
  foreach(target firmware_portable firmware_drivers)
    set_target_properties(${target} PROPERTIES C_STANDARD 11 C_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON)
    target_include_directories(${target} PUBLIC ${PROJECT_SOURCE_DIR})
    target_compile_definitions(${target} PRIVATE ${release_definitions})
  endforeach()
endif()

find_program(SDCC sdcc)
find_program(PACKIHX packihx)
find_program(MAKEBIN makebin)
if(NOT SDCC OR NOT PACKIHX OR NOT MAKEBIN)
  message(STATUS "SDCC not found: the firmware image is left out. Install the package sdcc to build it.")
  return()
endif()

include(sdcc.cmake)
sdcc_compile(portable_objects SOURCES ${portable_sources} DEFINITIONS ${release_definitions})
sdcc_compile(driver_objects SOURCES ${driver_sources})
add_custom_target(firmware_portable_8051 DEPENDS ${portable_objects})
set_target_properties(firmware_portable_8051 PROPERTIES OBJECTS "${portable_objects}")

# SDCC wants the object that holds main first.
set(main_object ${driver_objects})
list(FILTER main_object INCLUDE REGEX "/main\\.rel$")
list(REMOVE_ITEM driver_objects ${main_object})
sdcc_link(rftrack-cc2531 ${main_object} ${driver_objects} ${portable_objects})

set(images ${CMAKE_CURRENT_BINARY_DIR}/rftrack-cc2531.hex ${CMAKE_CURRENT_BINARY_DIR}/rftrack-cc2531.bin)
add_custom_command(
  OUTPUT ${images}
  COMMAND ${CMAKE_COMMAND} -DIMAGE=rftrack-cc2531 -DPACKIHX=${PACKIHX} -DMAKEBIN=${MAKEBIN}
          -P ${CMAKE_CURRENT_SOURCE_DIR}/finish_image.cmake
  DEPENDS ${CMAKE_CURRENT_BINARY_DIR}/rftrack-cc2531.ihx finish_image.cmake
  VERBATIM)
add_custom_target(firmware ALL DEPENDS ${images})
add_dependencies(firmware firmware_portable_8051)
install(FILES ${images} DESTINATION ${CMAKE_INSTALL_DATADIR}/rftrack/firmware)
