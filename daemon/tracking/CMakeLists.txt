rftrack_module(tracking USES imaging LIBRARIES Eigen3::Eigen PkgConfig::highway)
set_source_files_properties(fusion/evidence_map.cpp fusion/grid_belief.cpp fusion/particle_cloud.cpp
                            PROPERTIES COMPILE_OPTIONS "${RFTRACK_VECTORISE}")
