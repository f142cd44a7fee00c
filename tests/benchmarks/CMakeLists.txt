# Each source is a program of its own, benchmark_NAME. They measure and assert nothing, so ctest leaves them out.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_custom_target(benchmarks)
foreach(source ${sources})
  cmake_path(GET source STEM name)
  add_executable(benchmark_${name} ${source})
  target_link_libraries(benchmark_${name} PRIVATE rftrack_engine rftrack_analysis dense_reference PkgConfig::highway)
  add_dependencies(benchmarks benchmark_${name})
endforeach()
