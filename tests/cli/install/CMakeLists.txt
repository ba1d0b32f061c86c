# The tests build the example as a project of its own. This gives the linters a command for it.
add_library(example_for_linters OBJECT EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/examples/ctest/flag.cpp)

set(tests check_command command info setup)
if(NOT SWIVEL_SANITIZE)
  # A sanitized driver cannot be loaded by the ordinary programs that these run.
  list(APPEND tests install package profile)
  if(SWIVEL_LLVM)
    list(APPEND tests llvm_module)
  endif()
endif()
foreach(name IN LISTS tests)
  add_test(NAME ${name} COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/${name}_test.py)
  set_property(TEST ${name} PROPERTY ENVIRONMENT BUILD_FOLDER=${PROJECT_BINARY_DIR} CXX=${CMAKE_CXX_COMPILER}
                                                 PROJECT_VERSION=${PROJECT_VERSION}
                                                 ALL_FROM_DEBIAN=$<NOT:$<BOOL:${SWIVEL_MISSING_NOTICES}>>)
endforeach()
