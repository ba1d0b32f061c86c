# What a cross build must do under the emulator, on both of its tiers.
if(NOT CMAKE_CROSSCOMPILING)
  return()
endif()

foreach(target swivel pre-rotation-example planted-app)
  swivel_runnable(${target} unused)
endforeach()

# swivel_add_cross_test(NAME TIER command...)
function(swivel_add_cross_test name tier)
  add_test(NAME cross_${name}_${tier} COMMAND ${ARGN})
  set_tests_properties(cross_${name}_${tier} PROPERTIES ENVIRONMENT "SWIVEL_CACHE=off;SWIVEL_TIER=${tier}"
                                                        SKIP_RETURN_CODE 77 TIMEOUT 3600)
endfunction()

set(compare ${CMAKE_CURRENT_SOURCE_DIR}/compare-dumps ${PROJECT_SOURCE_DIR}/build/bin ${PROJECT_BINARY_DIR}/emulated)
foreach(tier interpret compile)
  swivel_add_cross_test(pinned ${tier} render_tests --gtest_brief=1 --gtest_filter=Pinned*)
  swivel_add_cross_test(demo ${tier} swivel demo --output demo-${tier}.png)
  swivel_add_cross_test(conform ${tier} swivel conform --timeout 600 -o conform-${tier})
  swivel_add_cross_test(dump ${tier} ${compare} swivel run --orientation 90 --size 160x96 --limit 2 --
                        pre-rotation-example extension)
  swivel_add_cross_test(shader_dump ${tier} ${compare} determinism_tests --gtest_brief=1)
endforeach()
swivel_add_cross_test(layer interpret ${CMAKE_CURRENT_SOURCE_DIR}/compare-layer ${PROJECT_BINARY_DIR}/emulated)
set_property(TEST cross_pinned_compile APPEND PROPERTY ENVIRONMENT QEMU_PAGESIZE=65536)
set_property(TEST cross_pinned_interpret APPEND PROPERTY ENVIRONMENT QEMU_PAGESIZE=16384)
