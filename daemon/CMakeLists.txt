find_package(Boost 1.74 REQUIRED CONFIG)
find_package(CLI11 REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(spdlog REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(highway REQUIRED IMPORTED_TARGET GLOBAL libhwy)
pkg_check_modules(mosquitto REQUIRED IMPORTED_TARGET GLOBAL libmosquitto)
pkg_check_modules(openssl REQUIRED IMPORTED_TARGET GLOBAL openssl)
pkg_check_modules(nlopt REQUIRED IMPORTED_TARGET GLOBAL nlopt)
pkg_check_modules(qrencode REQUIRED IMPORTED_TARGET GLOBAL libqrencode)
pkg_check_modules(systemd REQUIRED IMPORTED_TARGET GLOBAL libsystemd)
pkg_check_modules(yaml REQUIRED IMPORTED_TARGET GLOBAL yaml-cpp)
pkg_check_modules(zmq REQUIRED IMPORTED_TARGET GLOBAL libzmq)

# For sources with plain loops over maps, which GCC 12 vectorises only at -O3.
set(RFTRACK_VECTORISE $<$<CONFIG:Release,None>:-O3>)

# Each folder depends only on those before it.
foreach(folder base site input estimate tracker papers analysis layout engine outputs service cli)
  add_subdirectory(${folder})
endforeach()
