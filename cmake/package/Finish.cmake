# CPack runs this on each package's tree before it packs it.
cmake_policy(VERSION 3.25)

if(CPACK_SWIVEL_MISSING_NOTICES)
  message(WARNING "Before passing this package on, add the licence notices of: ${CPACK_SWIVEL_MISSING_NOTICES}")
endif()

set(root "${CPACK_TEMPORARY_INSTALL_DIRECTORY}${CPACK_PACKAGING_INSTALL_PREFIX}")
list(TRANSFORM CPACK_SWIVEL_BINARIES PREPEND "${root}/" OUTPUT_VARIABLE binaries)
if(CPACK_GENERATOR STREQUAL "DEB")
  # Debian's tools look for this name, and images without documentation keep it.
  file(COPY_FILE "${root}/${CPACK_SWIVEL_DOCUMENTS}/LICENSE" "${root}/${CPACK_SWIVEL_DOCUMENTS}/copyright")
  execute_process(
    COMMAND ${CPACK_SWIVEL_PYTHON} -B ${CMAKE_CURRENT_LIST_DIR}/depends.py --binaries ${binaries}
            --opened ${CPACK_SWIVEL_OPENED_SYSTEM_LIBRARIES} --dpkg-info ${CPACK_SWIVEL_DPKG_INFO}
            --architecture ${CPACK_DEBIAN_PACKAGE_ARCHITECTURE}
    OUTPUT_VARIABLE CPACK_DEBIAN_PACKAGE_DEPENDS COMMAND_ERROR_IS_FATAL ANY)
else()
  execute_process(
    COMMAND ${CPACK_SWIVEL_PYTHON} -B ${CMAKE_CURRENT_LIST_DIR}/bundle.py --binaries ${binaries}
            --into ${root}/${CPACK_SWIVEL_BUNDLED_LIBRARIES} --search ${CPACK_SWIVEL_LIBRARY_FOLDERS}
    COMMAND_ERROR_IS_FATAL ANY)
endif()
