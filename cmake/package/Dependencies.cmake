# CPack runs this before each package. It names the Debian packages that hold the libraries which are opened by name.
if(CPACK_GENERATOR STREQUAL "DEB")
  list(TRANSFORM CPACK_SWIVEL_OPENED_SYSTEM_LIBRARIES PREPEND "*/" OUTPUT_VARIABLE patterns)
  set(owners "")
  foreach(pattern IN LISTS patterns)
    execute_process(COMMAND dpkg-query --search "${pattern}" OUTPUT_VARIABLE answer COMMAND_ERROR_IS_FATAL ANY)
    # Applications ship copies too. A library's own package is named after it.
    string(REGEX MATCH "\n(lib[^:]+):" answer "\n${answer}")
    list(APPEND owners ${CMAKE_MATCH_1})
  endforeach()
  list(JOIN owners ", " CPACK_DEBIAN_PACKAGE_DEPENDS)
endif()
