rftrack_module(analysis USES papers LIBRARIES Eigen3::Eigen)
# GCC vectorises the loops over receivers only at this level.
set_source_files_properties(simulation/multipath.cpp PROPERTIES COMPILE_OPTIONS -O3)
