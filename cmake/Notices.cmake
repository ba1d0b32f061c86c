# Installs the licence notices of the libraries that are compiled in or bundled, from Debian's packages.
function(swivel_list_packages result group)
  execute_process(COMMAND ${PROJECT_SOURCE_DIR}/scripts/list-packages ${group} OUTPUT_VARIABLE packages
                  OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  string(REPLACE "\n" ";" packages "${packages}")
  set(${result} ${packages} PARENT_SCOPE)
endfunction()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS scripts/packages.txt)

# swivel_install_notices(PACKAGES PREFIXES) adds those that no prefix has to SWIVEL_MISSING_NOTICES.
function(swivel_install_notices packages prefixes)
  foreach(package IN LISTS packages)
    list(TRANSFORM prefixes APPEND /share/doc/${package}/copyright OUTPUT_VARIABLE candidates)
    file(GLOB notices ${candidates})
    if(notices)
      list(GET notices 0 notice)
      file(REAL_PATH ${notice} notice)
      string(REGEX REPLACE "-dev$" "" library ${package})
      install(FILES ${notice} DESTINATION ${CMAKE_INSTALL_DOCDIR}/notices RENAME ${library}.txt)
    else()
      list(APPEND SWIVEL_MISSING_NOTICES ${package})
    endif()
  endforeach()
  return(PROPAGATE SWIVEL_MISSING_NOTICES)
endfunction()

swivel_list_packages(packages khronos)
swivel_install_notices("${packages}" "${SWIVEL_KHRONOS_PREFIXES}")
swivel_list_packages(packages notices)
if(SWIVEL_LLVM)
  list(APPEND packages llvm-${SWIVEL_LLVM_MAJOR}-dev)
endif()
swivel_install_notices("${packages}" ${CMAKE_SYSROOT}/usr)

# Debian's notices leave out the text of common licences.
file(GLOB licences /usr/share/common-licenses/Apache-2.0)
install(FILES ${licences} DESTINATION ${CMAKE_INSTALL_DOCDIR}/notices)
