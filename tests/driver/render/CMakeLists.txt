swivel_add_loader_tests(render MATRIX "Essential/*.TurnExactly/*:Mesh/*.TurnExactly/*:RayQuery/*.TurnExactly/*:RandomScenes.Some*:*.DoNotShowWhetherTheCode*" swivel_scenes)

# Its vectors are large and short-lived, and handing them back to the system each time would double the run.
set_property(TEST render render_matrix APPEND PROPERTY ENVIRONMENT MALLOC_TRIM_THRESHOLD_=268435456
                                                                   MALLOC_MMAP_THRESHOLD_=33554432)

# A process reads its settings once.
add_test(NAME render_native_rules COMMAND render_tests --gtest_brief=1 --gtest_filter=*RasterRules*)
set_tests_properties(render_native_rules PROPERTIES ENVIRONMENT "SWIVEL_CACHE=off;SWIVEL_RASTER_RULES=native")
