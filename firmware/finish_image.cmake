# Turns IMAGE.ihx into the .hex and the .bin that flashers want, and reports its use of code, RAM and
# stack. Run by the build, in the folder that holds SDCC's output.
cmake_minimum_required(VERSION 3.25)

# What a routine of SDCC's library may add to the stack. Those in use are small leaves.
set(library_bytes 16)

# Reads from the assembly what each function pushes and calls. The firmware has neither recursion nor
# function pointers, so the deepest chain of calls bounds the stack.
file(GLOB listings *.asm)
foreach(listing ${listings})
  cmake_path(GET listing STEM unit)
  file(STRINGS ${listing} lines REGEX "^_[A-Za-z0-9_]+:$|^\t(push|pop|reti)|^\t(lcall|ljmp|sjmp)\t_")
  foreach(line ${lines})
    if(line MATCHES "^(_.*):")
      set(function ${unit}.${CMAKE_MATCH_1})
      set(unit_of${CMAKE_MATCH_1} ${unit})
      set(pushed 0)
      set(pushes_${function} 0)
    elseif(line MATCHES "^\tpush")
      math(EXPR pushed "${pushed} + 1")
      if(pushed GREATER pushes_${function})
        set(pushes_${function} ${pushed})
      endif()
    elseif(line MATCHES "^\tpop" AND pushed GREATER 0)
      math(EXPR pushed "${pushed} - 1")
    elseif(line MATCHES "^\treti")
      set(handler ${function})
    elseif(line MATCHES "\t(_[A-Za-z0-9_]+)")
      list(APPEND calls_${function} ${CMAKE_MATCH_1})
    endif()
  endforeach()
endforeach()

# Sets `depth` to the most stack that a call of UNIT's function NAME takes, its return address included.
function(measure unit name)
  if(NOT DEFINED pushes_${unit}.${name})
    set(unit ${unit_of${name}})
  endif()
  set(most ${library_bytes})
  if(unit)
    set(deepest 0)
    list(REMOVE_DUPLICATES calls_${unit}.${name})
    foreach(callee ${calls_${unit}.${name}})
      measure(${unit} ${callee})
      if(depth GREATER deepest)
        set(deepest ${depth})
      endif()
    endforeach()
    math(EXPR most "2 + ${pushes_${unit}.${name}} + ${deepest}")
  endif()
  set(depth ${most} PARENT_SCOPE)
endfunction()

measure(main _main)
math(EXPR stack "${depth} + 2 + ${pushes_${handler}}")

file(READ ${IMAGE}.mem memory)
string(REGEX MATCH "with ([0-9]+) bytes available" _ "${memory}")
set(stack_room ${CMAKE_MATCH_1})
string(REGEX MATCH "EXTERNAL RAM +0x[0-9a-f]+ +0x[0-9a-f]+ +([0-9]+) +([0-9]+)" _ "${memory}")
set(ram "${CMAKE_MATCH_1} of ${CMAKE_MATCH_2}")
string(REGEX MATCH "FLASH +0x[0-9a-f]+ +0x[0-9a-f]+ +([0-9]+) +([0-9]+)" _ "${memory}")
set(code "${CMAKE_MATCH_1} of ${CMAKE_MATCH_2}")
if(NOT stack LESS_EQUAL stack_room)
  message(FATAL_ERROR "${IMAGE} may need ${stack} bytes of stack, and there are ${stack_room}")
endif()

# Without this address, the start-up code would fill the wrong part of the RAM.
file(STRINGS ${IMAGE}.map page_register REGEX "00000093 +__XPAGE")
if(NOT page_register)
  message(FATAL_ERROR "${IMAGE} does not have the CC2531's page register at 0x93")
endif()

execute_process(COMMAND ${PACKIHX} ${IMAGE}.ihx OUTPUT_FILE ${IMAGE}.hex ERROR_QUIET COMMAND_ERROR_IS_FATAL ANY)
# Filled up with 0xFF to the end of the settings pages. CCLoader may drop a last block of under 512 bytes.
execute_process(COMMAND ${MAKEBIN} -s 32768 ${IMAGE}.ihx ${IMAGE}.bin COMMAND_ERROR_IS_FATAL ANY)
message(STATUS "${IMAGE}.hex, in bytes: code ${code}, RAM ${ram}, stack at most ${stack} of ${stack_room}")
