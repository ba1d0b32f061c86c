find_package(GTest REQUIRED)

# swivel_runnable(TARGET RESULT) gives a path that starts the program. Without binfmt, the kernel cannot start one of a
# cross build, so there it is a script in emulated/, which the program also gets as its own name.
function(swivel_runnable target result)
  set(path $<TARGET_FILE:${target}>)
  if(CMAKE_CROSSCOMPILING)
    set(path ${PROJECT_BINARY_DIR}/emulated/${target})
    list(JOIN CMAKE_CROSSCOMPILING_EMULATOR "' '" emulator)
    file(GENERATE OUTPUT ${path} CONTENT "#!/bin/sh\nexec '${emulator}' -0 \"$0\" '$<TARGET_FILE:${target}>' \"$@\"\n"
         FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  endif()
  set(${result} ${path} PARENT_SCOPE)
endfunction()

# swivel_add_tests(NAME [dependency...]) makes NAME_tests from every source under the current folder.
function(swivel_add_tests name)
  swivel_glob_sources(sources *.cpp)
  add_executable(${name}_tests ${sources})
  target_include_directories(${name}_tests PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(${name}_tests PRIVATE ${ARGN} GTest::gtest_main)
  # Test code compiles in half the time unoptimised, and spends its run inside the driver.
  target_compile_options(${name}_tests PRIVATE -O0)
  swivel_runnable(${name}_tests program)
  add_test(NAME ${name} COMMAND ${program} --gtest_brief=1)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT SWIVEL_CACHE=off)
  set(program ${program} PARENT_SCOPE)
endfunction()

# Runs those tests again at the lower CPU levels, for code that differs between them.
function(swivel_repeat_at_lower_levels name)
  list(TRANSFORM SWIVEL_LEVELS TOLOWER OUTPUT_VARIABLE levels)
  list(POP_BACK levels)
  foreach(level IN LISTS levels)
    add_test(NAME ${name}_${level} COMMAND ${name}_tests --gtest_brief=1)
    set_tests_properties(${name}_${level} PROPERTIES ENVIRONMENT "SWIVEL_CACHE=off;SWIVEL_ISA=${level}")
  endforeach()
endfunction()

# swivel_add_loader_tests(NAME [MATRIX gtest-filter] [dependency...]) does the same for tests that reach the driver
# through the Vulkan loader. Those that the filter picks run again under every tier, CPU level and thread count.
function(swivel_add_loader_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" MATRIX "")
  swivel_add_tests(${name} swivel_loader_test ${arg_UNPARSED_ARGUMENTS})
  if(TARGET vulkan_swivel)
    add_dependencies(${name}_tests vulkan_swivel)
  endif()
  if(arg_MATRIX)
    add_test(NAME ${name}_matrix COMMAND ${PROJECT_SOURCE_DIR}/tests/support/run-matrix ${program}
                                         --gtest_brief=1 --gtest_filter=${arg_MATRIX})
    set_property(TEST ${name}_matrix PROPERTY ENVIRONMENT SWIVEL_CACHE=off SWIVEL_TEST_MACHINE=${CMAKE_SYSTEM_PROCESSOR})
  endif()
endfunction()

swivel_add_subfolders()
