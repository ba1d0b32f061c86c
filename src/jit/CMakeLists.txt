swivel_add_library(jit swivel_ir)

# LLVM is linked statically: it loads faster, and cannot clash with the application's own. llvm-config is asked rather
# than LLVM's CMake package, which wants development files for libraries that the driver never calls.
find_program(SWIVEL_LLVM_CONFIG llvm-config-19 REQUIRED)
function(swivel_ask_llvm result)
  execute_process(COMMAND ${SWIVEL_LLVM_CONFIG} ${ARGN} OUTPUT_VARIABLE answer COMMAND_ERROR_IS_FATAL ANY)
  separate_arguments(answer UNIX_COMMAND "${answer}")
  set(${result} ${answer} PARENT_SCOPE)
endfunction()
swivel_ask_llvm(llvm_headers --includedir)
swivel_ask_llvm(llvm_libraries --link-static --libfiles orcjit x86codegen)
find_library(SWIVEL_ZLIB NAMES z libz.so.1 REQUIRED)
find_library(SWIVEL_ZSTD NAMES zstd libzstd.so.1 REQUIRED)

file(GLOB llvm_users CONFIGURE_DEPENDS llvm/*.cpp)
set_source_files_properties(${llvm_users} PROPERTIES COMPILE_OPTIONS "-isystem${llvm_headers}")
target_link_libraries(swivel_jit PRIVATE ${llvm_libraries} ${SWIVEL_ZLIB} ${SWIVEL_ZSTD} ${CMAKE_DL_LIBS})

# The build ID keys the disk cache. background.cpp explains the wrapper.
set(late_start ${CMAKE_CURRENT_SOURCE_DIR}/llvm/late_start.ld)
target_link_options(swivel_jit INTERFACE LINKER:--build-id,--wrap=__cxa_atexit,--undefined=__wrap___cxa_atexit
                                            LINKER:-T,${late_start})
set_property(TARGET swivel_jit PROPERTY INTERFACE_LINK_DEPENDS ${late_start})

# LLVM has dozens of empty functions, each of which shares the address of the next. lld lists only the first that it
# has read for the unwinder, so std::bad_alloc could not leave the next one. A seed of -1 reverses their order.
if(SWIVEL_LLD)
  target_link_options(swivel_jit INTERFACE LINKER:--shuffle-sections=.text.*=-1)
endif()

# LLVM's tables need 90,000 relocations, which take a fiftieth of the space in this form.
include(CheckLinkerFlag)
check_linker_flag(CXX LINKER:--fatal-warnings,-z,pack-relative-relocs SWIVEL_PACKS_RELOCATIONS)
if(SWIVEL_PACKS_RELOCATIONS)
  target_link_options(swivel_jit INTERFACE LINKER:-z,pack-relative-relocs)
endif()

# This check looks for a mark before each function that is called through a pointer, and generated code has none.
if(SWIVEL_SANITIZE MATCHES undefined AND CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  set_property(SOURCE routine.cpp APPEND PROPERTY COMPILE_OPTIONS -fno-sanitize=function)
endif()
