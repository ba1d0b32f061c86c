option(SWIVEL_FUZZERS "Build the fuzzer program, with libFuzzer" OFF)

file(GLOB targets CONFIGURE_DEPENDS targets/*.cpp)
add_library(swivel_fuzz_targets STATIC ${targets})
target_compile_definitions(swivel_fuzz_targets PRIVATE SWIVEL_SEED_SHADERS="${CMAKE_CURRENT_SOURCE_DIR}/shaders")
target_link_libraries(swivel_fuzz_targets PUBLIC swivel_shader swivel_diff swivel_profile swivel_modules)

add_executable(fuzz_tests replay_test.cpp)
target_link_libraries(fuzz_tests PRIVATE swivel_fuzz_targets GTest::gtest_main)
add_test(NAME fuzz COMMAND fuzz_tests --gtest_brief=1)
set_tests_properties(fuzz PROPERTIES ENVIRONMENT SWIVEL_CACHE=off)

# Every build compiles and lints this, though only one with libFuzzer can link it.
add_library(swivel_fuzzer_hooks OBJECT fuzzer.cpp)
target_link_libraries(swivel_fuzzer_hooks PUBLIC swivel_fuzz_targets)

if(SWIVEL_FUZZERS)
  add_executable(fuzzer)
  target_link_libraries(fuzzer PRIVATE swivel_fuzzer_hooks)
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)

  # Only the parsers report their coverage, so the tests of the same build are hardly slowed.
  function(swivel_cover target)
    list(TRANSFORM ARGN PREPEND ${PROJECT_SOURCE_DIR}/ OUTPUT_VARIABLE patterns)
    file(GLOB sources CONFIGURE_DEPENDS ${patterns})
    set_property(SOURCE ${sources} TARGET_DIRECTORY ${target} APPEND PROPERTY COMPILE_OPTIONS -fsanitize=fuzzer-no-link)
  endfunction()
  swivel_cover(swivel_shader src/shader/spirv/*.cpp)
  swivel_cover(swivel_jit src/jit/disk_cache.cpp)
  swivel_cover(swivel_dump src/dump/manifest.cpp src/dump/host_image.cpp)
  swivel_cover(swivel_image src/image/png.cpp)
  swivel_cover(swivel_diff tools/cli/diff/picture_file.cpp)
  swivel_cover(swivel_base src/base/settings.cpp)
  swivel_cover(swivel_profile icd/profile/reader.cpp icd/profile/profile.cpp)
endif()
