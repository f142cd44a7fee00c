# Each test_NAME.py drives the built program, as the ctest program.NAME. Its tests that are marked
# `slow` run as program.NAME.slow, under the label `slow`. A file that starts a daemon gets the label `threaded`.
set(RFTRACK_PYTHON /usr/bin/python3 CACHE FILEPATH "The Python that has pytest and the tests' packages")

function(rftrack_program_test name file marks labels)
  add_test(NAME ${name} COMMAND ${RFTRACK_PYTHON} -B -m pytest -q -rs -p no:cacheprovider -m ${marks} ${file}
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  # pytest exits with 5 when a file has no test to run.
  set_tests_properties(${name} PROPERTIES LABELS "${labels}" TIMEOUT 1800 SKIP_RETURN_CODE 5 ENVIRONMENT
                       "RFTRACK=$<TARGET_FILE:rftrack>;RFTRACK_SANITIZE=${RFTRACK_SANITIZE}")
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
  rftrack_program_test(${name} ${file} "not slow" "${labels}")
  if(text MATCHES "mark\\.slow")
    rftrack_program_test(${name}.slow ${file} slow "program;slow")
  endif()
endforeach()
