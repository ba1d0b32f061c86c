# What the driver and the LLVM module both contain.
set(shared interleave.cpp lane_patterns.cpp load_groups.cpp plan.cpp)
add_library(swivel_plan STATIC ${shared})
target_link_libraries(swivel_plan PUBLIC swivel_ir)

file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp *.hpp)
list(REMOVE_ITEM sources ${shared})
file(GLOB_RECURSE tiers CONFIGURE_DEPENDS interpreter/*.?pp ${SWIVEL_ARCHITECTURE}/*.?pp)
list(FILTER tiers EXCLUDE REGEX "/llvm_architecture.cpp$")
# Each configuration has its own file, so that switching leaves none stale.
set(build_id ${CMAKE_CURRENT_BINARY_DIR}/llvm_build_id_${SWIVEL_LLVM}.cpp)
add_library(swivel_jit STATIC ${sources} ${tiers} ${build_id})
target_link_libraries(swivel_jit PUBLIC swivel_plan)

# The driver's build ID keys the disk cache. The driver holds the module's, so its own changes with either.
target_link_options(swivel_jit INTERFACE LINKER:--build-id)
if(SWIVEL_LLVM)
  add_subdirectory(llvm)
  add_custom_command(
    OUTPUT ${build_id}
    COMMAND ${CMAKE_COMMAND} -DREADELF=${CMAKE_READELF} -DMODULE=$<TARGET_FILE:vulkan_swivel_llvm> -DOUTPUT=${build_id}
            -P ${CMAKE_CURRENT_SOURCE_DIR}/llvm/write_build_id.cmake
    DEPENDS vulkan_swivel_llvm llvm/write_build_id.cmake VERBATIM)
else()
  file(CONFIGURE OUTPUT ${build_id} CONTENT "extern const char swivelLlvmBuildId[] = \"\";\n")
endif()

# This check looks for a mark before each function that is called through a pointer, and generated code has none.
if(SWIVEL_SANITIZE MATCHES undefined AND CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  set_property(SOURCE routine.cpp APPEND PROPERTY COMPILE_OPTIONS -fno-sanitize=function)
endif()
