find_package(TBB REQUIRED)

function(swivel_add_reliability_tests name pattern)
  file(GLOB sources CONFIGURE_DEPENDS ${pattern})
  add_executable(${name}_tests ${sources})
  target_link_libraries(${name}_tests PRIVATE swivel_workloads GTest::gtest_main ${ARGN})
  add_dependencies(${name}_tests vulkan_swivel)
  add_test(NAME ${name} COMMAND ${name}_tests --gtest_brief=1)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT SWIVEL_CACHE=off)
endfunction()

add_compile_options(-O0)
add_library(swivel_workloads STATIC support/child.cpp support/workloads.cpp)
target_link_libraries(swivel_workloads PUBLIC swivel_client swivel_glsl GTest::gtest)

swivel_add_reliability_tests(reliability *.cpp TBB::tbb)

# The sanitizers' libraries are there only for the host.
if(CMAKE_CROSSCOMPILING)
  return()
endif()

# An application with ThreadSanitizer and a driver without.
if(NOT SWIVEL_SANITIZE)
  swivel_add_reliability_tests(race_detector race_detector/*.cpp -fsanitize=thread)
  target_compile_options(race_detector_tests PRIVATE -fsanitize=thread)
endif()

# This program replaces the allocator, which ThreadSanitizer does not allow. It has the run-time library of
# AddressSanitizer in every build, and so LeakSanitizer, whether or not the driver is instrumented.
if(NOT SWIVEL_SANITIZE MATCHES thread)
  swivel_add_reliability_tests(allocation allocation/*.cpp -fsanitize=address
                               -Wl,--wrap=vkCreateInstance,--wrap=vkDestroyInstance)
  if(NOT TARGET SPIRV-Tools-static)
    # A shared SPIRV-Tools destroys its tables at exit, so no exit handler can make a pipeline.
    set_property(TEST allocation APPEND PROPERTY ENVIRONMENT GTEST_FILTER=-Exit.*)
  endif()
  # LeakSanitizer knows the dynamic linker's memory by its caller, so the replacements must make tail calls.
  set_source_files_properties(allocation/shortage.cpp PROPERTIES COMPILE_OPTIONS -O2)
endif()
