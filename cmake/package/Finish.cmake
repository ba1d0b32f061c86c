# CPack runs this on each package's tree before it packs it.
cmake_policy(VERSION 3.25)

# Copies in the libraries whose versions differ between distributions, under the names that they are looked for by.
function(bundle_libraries root)
  set(CMAKE_OBJDUMP ${CPACK_SWIVEL_OBJDUMP})
  list(TRANSFORM CPACK_SWIVEL_BINARIES PREPEND "${root}/")
  file(GET_RUNTIME_DEPENDENCIES MODULES ${CPACK_SWIVEL_BINARIES}
       RESOLVED_DEPENDENCIES_VAR linked
       PRE_EXCLUDE_REGEXES "^ld-" "^lib(c|m|dl|rt|pthread|gcc_s|stdc\\+\\+|z|zstd|vulkan)\\.so")
  set(folder "${root}/${CPACK_SWIVEL_BUNDLED_LIBRARIES}")
  file(MAKE_DIRECTORY "${folder}")
  foreach(library IN LISTS linked)
    execute_process(COMMAND ${CMAKE_OBJDUMP} -p "${library}" OUTPUT_VARIABLE headers COMMAND_ERROR_IS_FATAL ANY)
    string(REGEX MATCH "SONAME +([^\n]+)" headers "${headers}")
    file(COPY_FILE "${library}" "${folder}/${CMAKE_MATCH_1}")
  endforeach()
endfunction()

if(CPACK_SWIVEL_MISSING_NOTICES)
  message(WARNING "Before passing this package on, add the licence notices of: ${CPACK_SWIVEL_MISSING_NOTICES}")
endif()

set(root "${CPACK_TEMPORARY_INSTALL_DIRECTORY}${CPACK_PACKAGING_INSTALL_PREFIX}")
if(CPACK_GENERATOR STREQUAL "DEB")
  # Debian's tools look for this name, and images without documentation keep it.
  file(COPY_FILE "${root}/${CPACK_SWIVEL_DOCUMENTS}/LICENSE" "${root}/${CPACK_SWIVEL_DOCUMENTS}/copyright")
else()
  bundle_libraries("${root}")
endif()
