# LLVM is linked statically, so it cannot clash with the application's own. llvm-config is asked rather than LLVM's
# CMake package, which wants development files for libraries that the module never calls.
function(swivel_ask_llvm result)
  execute_process(COMMAND ${SWIVEL_LLVM_CONFIG} ${ARGN} OUTPUT_VARIABLE answer COMMAND_ERROR_IS_FATAL ANY)
  separate_arguments(paths UNIX_COMMAND "${answer}")
  # A cross build has the same release at the same place in its sysroot.
  if(CMAKE_CROSSCOMPILING)
    list(TRANSFORM paths PREPEND "${CMAKE_SYSROOT}")
  endif()
  set(${result} ${paths} PARENT_SCOPE)
endfunction()
swivel_ask_llvm(llvm_headers --includedir)
swivel_ask_llvm(llvm_libraries --link-static --libfiles orcjit ${SWIVEL_ARCHITECTURE}codegen)
find_library(SWIVEL_ZLIB NAMES z libz.so.1 REQUIRED)
find_library(SWIVEL_ZSTD NAMES zstd libzstd.so.1 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp *.hpp ../${SWIVEL_ARCHITECTURE}/llvm_architecture.cpp)
list(FILTER sources EXCLUDE REGEX "static_objects.cpp$")
add_library(swivel_llvm OBJECT ${sources})
target_include_directories(swivel_llvm SYSTEM PUBLIC ${llvm_headers})
target_link_libraries(swivel_llvm PUBLIC swivel_plan PRIVATE ${llvm_libraries} ${SWIVEL_ZLIB} ${SWIVEL_ZSTD} ${CMAKE_DL_LIBS})
# lld drops the unwind entry of a function that follows an empty one, and std::bad_alloc must be able to leave LLVM.
target_link_options(swivel_llvm INTERFACE -fuse-ld=bfd LINKER:-T,${CMAKE_CURRENT_SOURCE_DIR}/late_start.ld)

add_library(vulkan_swivel_llvm MODULE static_objects.cpp)
target_link_libraries(vulkan_swivel_llvm PRIVATE swivel_llvm)
target_link_options(vulkan_swivel_llvm PRIVATE LINKER:--build-id,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
if(NOT SWIVEL_SANITIZE)
  target_link_options(vulkan_swivel_llvm PRIVATE LINKER:-z,defs)
endif()
set_target_properties(vulkan_swivel_llvm PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
                      LINK_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/exports.map;${CMAKE_CURRENT_SOURCE_DIR}/late_start.ld")
