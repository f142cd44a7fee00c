rftrack_module(tracker USES estimate LIBRARIES PkgConfig::highway)
set_source_files_properties(
  model/site_model.cpp position/evidence_map.cpp position/grid_belief.cpp position/particle_cloud.cpp
  learning/kernel_fit.cpp learning/map_fit.cpp
  PROPERTIES COMPILE_OPTIONS "${RFTRACK_VECTORISE}")
