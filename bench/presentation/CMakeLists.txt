# It starts its compositor, and shares its semaphores, as the tests do.
if(NOT SWIVEL_TESTS)
  return()
endif()
add_executable(presentation_bench presentation_bench.cpp)
target_link_libraries(presentation_bench PRIVATE swivel_test_sharing swivel_test_wayland)
add_dependencies(presentation_bench vulkan_swivel)
