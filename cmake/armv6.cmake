# Cross-compiles as 32-bit Raspberry Pi OS does: for ARMv6, with hardware floating point.
set(CMAKE_SYSTEM_PROCESSOR armv6l)
set(CMAKE_C_FLAGS_INIT "-march=armv6+fp -marm")
set(CMAKE_CXX_FLAGS_INIT ${CMAKE_C_FLAGS_INIT})
set(triplet arm-linux-gnueabihf)
set(debian_architecture armhf)
set(emulator qemu-arm)
include(${CMAKE_CURRENT_LIST_DIR}/cross.cmake)
