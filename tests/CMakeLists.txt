find_package(GTest REQUIRED)

# swivel_add_tests(NAME [dependency...]) makes NAME_tests from every source under the current folder.
function(swivel_add_tests name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${name}_tests ${sources})
  target_include_directories(${name}_tests PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(${name}_tests PRIVATE ${ARGN} GTest::gtest_main)
  # Test code compiles in half the time unoptimised, and spends its run inside the driver.
  target_compile_options(${name}_tests PRIVATE -O0)
  add_test(NAME ${name} COMMAND ${name}_tests --gtest_brief=1)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT SWIVEL_CACHE=off)
endfunction()

swivel_add_subfolders()
