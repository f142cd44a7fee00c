# A CMake build has one C compiler, the host's, so SDCC runs in custom commands.
# The small model keeps locals in the 128 bytes of fast RAM, which makes loops about twice as quick. Whatever
# is large or seldom used is therefore declared RFT_RAM.

# sdcc_compile(RESULT SOURCES file... [DEFINITIONS name=value...]) sets RESULT to the objects.
function(sdcc_compile result)
  cmake_parse_arguments(ARG "" "" "SOURCES;DEFINITIONS" ${ARGN})
  list(TRANSFORM ARG_DEFINITIONS PREPEND -D)
  file(GLOB_RECURSE headers ${PROJECT_SOURCE_DIR}/firmware/*.h ${PROJECT_SOURCE_DIR}/proto/*.h
       ${CMAKE_CURRENT_SOURCE_DIR}/*.h)
  set(objects "")
  foreach(source ${ARG_SOURCES})
    cmake_path(GET source STEM name)
    set(object ${CMAKE_CURRENT_BINARY_DIR}/${name}.rel)
    add_custom_command(
      OUTPUT ${object}
      COMMAND ${SDCC} -mmcs51 --model-small --std-c11 --opt-code-speed $<$<BOOL:${CMAKE_COMPILE_WARNING_AS_ERROR}>:--Werror>
              -I${PROJECT_SOURCE_DIR} ${ARG_DEFINITIONS} -c ${source} -o ${object}
      DEPENDS ${source} ${headers}
      COMMENT "Compiling ${name}.c for the 8051"
      COMMAND_EXPAND_LISTS VERBATIM)
    list(APPEND objects ${object})
  endforeach()
  set(${result} ${objects} PARENT_SCOPE)
endfunction()

# sdcc_link(NAME object...) makes NAME.ihx, and fails if it does not fit. Code ends where the settings
# begin (proto/settings_record.h), and RAM where the alias of the internal RAM does.
function(sdcc_link name)
  set(image ${CMAKE_CURRENT_BINARY_DIR}/${name}.ihx)
  add_custom_command(
    OUTPUT ${image}
    COMMAND ${SDCC} -mmcs51 --model-small --code-size 0x7000 --xram-loc 0 --xram-size 0x1F00
            --iram-size 0x100 ${ARGN} -o ${image}
    DEPENDS ${ARGN}
    COMMENT "Linking ${name} for the 8051"
    VERBATIM)
endfunction()
