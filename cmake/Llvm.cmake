# Finds the llvm-config of an LLVM that the module can be built with. In a cross build it is the host's.
function(swivel_check_llvm is_usable program)
  execute_process(COMMAND ${program} --version OUTPUT_VARIABLE version ERROR_QUIET)
  # A distribution may ship llvm-config without the static libraries.
  execute_process(COMMAND ${program} --link-static --libfiles orcjit RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
  if(NOT version MATCHES "^(19|20|21|22)\\." OR NOT status EQUAL 0)
    set(${is_usable} FALSE PARENT_SCOPE)
  endif()
endfunction()

if(LLVM_DIR)
  cmake_path(SET llvm_prefix NORMALIZE ${LLVM_DIR}/../../..)
endif()
find_program(SWIVEL_LLVM_CONFIG NAMES llvm-config-19 llvm-config-20 llvm-config-21 llvm-config-22 llvm-config
             NAMES_PER_DIR HINTS ${llvm_prefix}/bin VALIDATOR swivel_check_llvm
             DOC "The llvm-config of LLVM 19 to 22")
set(has_llvm OFF)
if(SWIVEL_LLVM_CONFIG)
  set(has_llvm ON)
endif()
option(SWIVEL_LLVM "Build the LLVM module, for the top shader tier" ${has_llvm})

if(NOT SWIVEL_LLVM)
  message(STATUS "Building without the LLVM module: shaders will run more slowly")
  return()
endif()
# One that the user names has not been checked.
if(has_llvm)
  swivel_check_llvm(has_llvm ${SWIVEL_LLVM_CONFIG})
endif()
if(NOT has_llvm)
  message(FATAL_ERROR "SWIVEL_LLVM needs LLVM 19 to 22 with its static libraries, but SWIVEL_LLVM_CONFIG is "
                      "${SWIVEL_LLVM_CONFIG}. Set it to the llvm-config of one, or pass -DSWIVEL_LLVM=OFF.")
endif()
execute_process(COMMAND ${SWIVEL_LLVM_CONFIG} --version OUTPUT_VARIABLE version OUTPUT_STRIP_TRAILING_WHITESPACE)
message(STATUS "LLVM: ${version}")
string(REGEX MATCH "^[0-9]+" SWIVEL_LLVM_MAJOR ${version})
