find_package(Catch2 REQUIRED)
find_package(rapidcheck REQUIRED)

# Each folder mirrors one of daemon/ or firmware/, or drives the built program.
file(GLOB folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */CMakeLists.txt)
foreach(folder ${folders})
  cmake_path(GET folder PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
