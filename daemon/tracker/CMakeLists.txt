rftrack_module(tracker USES estimate LIBRARIES PkgConfig::highway)
set_source_files_properties(
  model/site_model.cpp position/evidence_map.cpp position/grid_belief.cpp position/particle_cloud.cpp
  links/breathing.cpp people/look.cpp learning/kernel_fit.cpp learning/map_fit.cpp
  PROPERTIES COMPILE_OPTIONS "${RFTRACK_VECTORISE}")

# tunables.inc has a row for each field of tuning.h: its name, its address and the comment above it.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS tuning.h)
file(STRINGS tuning.h lines ENCODING UTF-8)
foreach(line IN LISTS lines)
  if(line MATCHES "^    /// (.*)")
    string(STRIP "${meaning} ${CMAKE_MATCH_1}" meaning)
  elseif(line MATCHES "^    [a-z]+ ([a-z0-9_]+) = ")
    string(APPEND group_rows "{\"<group>.${CMAKE_MATCH_1}\", &values.<group>.${CMAKE_MATCH_1}, R\"~(${meaning})~\"},\n")
    set(meaning "")
  elseif(line MATCHES "^  } ([a-z_]+)")
    string(REPLACE "<group>" ${CMAKE_MATCH_1} group_rows "${group_rows}")
    string(APPEND rows "${group_rows}")
    set(group_rows "")
  endif()
endforeach()
file(CONFIGURE OUTPUT tunables.inc @ONLY CONTENT "@rows@")
target_include_directories(rftrack_tracker PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
