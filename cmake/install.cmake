# What `cmake --install` and the Debian package hold. firmware/ installs its own image.
set(RFTRACK_SYSTEM_LIBDIR lib CACHE STRING "The folder that holds systemd/ and udev/, absolute or under the prefix")

install(TARGETS rftrack)
install(FILES scripts/completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME rftrack)

# The unit names /usr/bin/rftrack, which is right only for the package.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS systemd/rftrack.service)
file(READ systemd/rftrack.service unit)
string(REPLACE /usr/bin/rftrack ${CMAKE_INSTALL_FULL_BINDIR}/rftrack unit "${unit}")
file(WRITE ${PROJECT_BINARY_DIR}/rftrack.service "${unit}")
install(FILES ${PROJECT_BINARY_DIR}/rftrack.service DESTINATION ${RFTRACK_SYSTEM_LIBDIR}/systemd/system)
install(FILES systemd/78-rftrack.rules DESTINATION ${RFTRACK_SYSTEM_LIBDIR}/udev/rules.d)
install(FILES systemd/rftrack.sysusers DESTINATION lib/sysusers.d RENAME rftrack.conf)
install(FILES systemd/rftrack.tmpfiles DESTINATION lib/tmpfiles.d RENAME rftrack.conf)

install(DIRECTORY proto/ DESTINATION ${CMAKE_INSTALL_DATADIR}/rftrack/proto)
install(DIRECTORY config/ DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples)
install(FILES scripts/subscribe.py DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} OPTIONAL)

find_program(RFTRACK_PYTHON python3 HINTS /usr/bin)
if(RFTRACK_PYTHON AND NOT CMAKE_CROSSCOMPILING)
  add_custom_command(
    OUTPUT rftrack.1
    COMMAND ${RFTRACK_PYTHON} ${PROJECT_SOURCE_DIR}/scripts/man_page.py $<TARGET_FILE:rftrack> rftrack.1
    DEPENDS rftrack scripts/man_page.py
    VERBATIM)
  add_custom_target(man_page ALL DEPENDS rftrack.1)
  install(FILES ${PROJECT_BINARY_DIR}/rftrack.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()
