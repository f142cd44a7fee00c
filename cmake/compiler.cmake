# Language level, warnings, hardening, sanitizers and the compiler cache.
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_FIND_PACKAGE_TARGETS_GLOBAL ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

# Designated initialisers leave fields at their defaults on purpose.
add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers -Wno-psabi -fno-math-errno)

# CI keeps GCC 12 on x86-64 free of warnings, so there the program, the tests and the package can have the
# same flags and share one cache. What another compiler finds to warn about must not stop a user's build.
if(RFTRACK_WERROR OR "${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION} ${CMAKE_SYSTEM_PROCESSOR}"
                     MATCHES "^GNU 12[.0-9]* x86_64$")
  set(CMAKE_COMPILE_WARNING_AS_ERROR ON)
endif()

if(RFTRACK_SANITIZE)
  add_compile_options(-fsanitize=${RFTRACK_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${RFTRACK_SANITIZE})
else()
  # Debian's hardening is on in every build, so the code that is tested is the code that is packaged.
  # _FORTIFY_SOURCE needs optimisation, which a debug build may not have.
  add_compile_options(-fstack-protector-strong -Wformat-security -U_FORTIFY_SOURCE
                      $<$<NOT:$<CONFIG:Debug>>:-D_FORTIFY_SOURCE=2>)
  add_link_options(LINKER:-z,relro,-z,now)
endif()

# Recordings pass 2 GB, and so do inode numbers.
if(CMAKE_SIZEOF_VOID_P EQUAL 4)
  add_compile_definitions(_FILE_OFFSET_BITS=64)
endif()

# ARMv6, which 32-bit Raspberry Pi OS is built for, has no instructions for 64-bit atomics.
include(CheckCXXSourceCompiles)
check_cxx_source_compiles("#include <atomic>\nstd::atomic<long long> n;\nint main() { return ++n == 0; }"
                          RFTRACK_HAS_64_BIT_ATOMICS)
if(NOT RFTRACK_HAS_64_BIT_ATOMICS)
  string(APPEND CMAKE_CXX_STANDARD_LIBRARIES " -latomic")
endif()

# Relative paths let every checkout share one cache.
find_program(CCACHE ccache)
if(CCACHE)
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_NOHASHDIR=1 ${CCACHE})
  set(CMAKE_C_COMPILER_LAUNCHER ${CMAKE_CXX_COMPILER_LAUNCHER})
endif()
