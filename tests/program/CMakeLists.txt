# Each test_NAME.py drives the built program, as the ctest program.NAME. Its tests that are marked `slow` run as
# program.NAME.slow, under the label `slow`. Those marked `needs_THING` run as program.NAME.THING, so that ctest
# shows them as skipped where the thing is missing. A file that starts a daemon gets the label `threaded`.
set(RFTRACK_PYTHON /usr/bin/python3 CACHE FILEPATH "The Python that has pytest and the tests' packages")

function(rftrack_program_test name file marks labels)
  add_test(NAME ${name} COMMAND ${RFTRACK_PYTHON} -B -m pytest -q -rs -p no:cacheprovider --strict-markers
                                -m ${marks} ${file}
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  # pytest exits with 5 when it has no test to run, and conftest.py does the same when one was skipped.
  set_tests_properties(${name} PROPERTIES LABELS "${labels}" TIMEOUT 1800 SKIP_RETURN_CODE 5 ENVIRONMENT
                       "RFTRACK=$<TARGET_FILE:rftrack>;RFTRACK_SANITIZE=${RFTRACK_SANITIZE};RFTRACK_SKIP_STATUS=5")
endfunction()

file(GLOB files CONFIGURE_DEPENDS test_*.py)
foreach(file ${files})
  string(REGEX REPLACE ".*/test_(.*)\\.py" "program.\\1" name ${file})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  file(READ ${file} text)
  set(labels program)
  if(text MATCHES "start_daemon")
    list(APPEND labels threaded)
  endif()

  string(REGEX MATCHALL "mark\\.needs_[a-z]+" needs "${text}")
  list(TRANSFORM needs REPLACE "mark\\.needs_" "")
  list(LENGTH needs needy_count)
  list(REMOVE_DUPLICATES needs)
  set(without_needs "")
  foreach(need ${needs})
    string(APPEND without_needs " and not needs_${need}")
    if(text MATCHES "mark\\.slow\n@pytest\\.mark\\.needs_${need}|needs_${need}\n@pytest\\.mark\\.slow")
      rftrack_program_test(${name}.${need} ${file} needs_${need} "program;slow")
    else()
      rftrack_program_test(${name}.${need} ${file} needs_${need} "${labels}")
    endif()
  endforeach()

  string(REGEX MATCHALL "\ndef test_" tests "${text}")
  list(LENGTH tests test_count)
  if(test_count EQUAL needy_count)
    continue()
  endif()
  rftrack_program_test(${name} ${file} "not slow${without_needs}" "${labels}")
  if(text MATCHES "mark\\.slow")
    rftrack_program_test(${name}.slow ${file} "slow${without_needs}" "program;slow")
  endif()
endforeach()
