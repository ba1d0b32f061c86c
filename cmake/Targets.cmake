include(${PROJECT_SOURCE_DIR}/src/base/levels.cmake)

# swivel_glob_sources(RESULT pattern...) finds files under the current folder. Folders named x86 and aarch64 count only
# on that architecture.
function(swivel_glob_sources result)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${ARGN})
  set(others x86 aarch64)
  list(REMOVE_ITEM others ${SWIVEL_ARCHITECTURE})
  list(FILTER files EXCLUDE REGEX "(^|/)${others}/")
  list(TRANSFORM files PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
  set(${result} ${files} PARENT_SCOPE)
endfunction()

# swivel_add_library(NAME [dependency...]) makes swivel_NAME from every source under the current folder.
# Files named *.isa.cpp are built once for each CPU level.
function(swivel_add_library name)
  set(target swivel_${name})
  swivel_glob_sources(sources *.cpp *.hpp)
  swivel_glob_sources(kernels *.isa.cpp)
  list(FILTER sources EXCLUDE REGEX "\\.isa\\.cpp$")
  add_library(${target} STATIC ${sources})
  set_target_properties(${target} PROPERTIES LINKER_LANGUAGE CXX)
  target_link_libraries(${target} PUBLIC ${ARGN})
  if(kernels)
    foreach(level ${SWIVEL_LEVELS})
      swivel_add_kernels(${target} ${level} "${kernels}")
    endforeach()
  endif()
endfunction()

function(swivel_add_kernels target level sources)
  set(objects ${target}_${level})
  add_library(${objects} OBJECT ${sources})
  target_include_directories(${objects} PRIVATE $<TARGET_PROPERTY:${target},INCLUDE_DIRECTORIES>)
  target_compile_definitions(${objects} PRIVATE SWIVEL_COMPILED_LEVEL=${level}
                                                $<TARGET_PROPERTY:${target},COMPILE_DEFINITIONS>)
  target_compile_options(${objects} PRIVATE ${SWIVEL_FLAGS_${level}})
  if(SWIVEL_LEVELS STREQUAL level)
    # The only level has nothing to be kept apart from.
    target_sources(${target} PRIVATE $<TARGET_OBJECTS:${objects}>)
    return()
  endif()
  set(sealed ${CMAKE_CURRENT_BINARY_DIR}/${objects}.o)
  add_custom_command(
    OUTPUT ${sealed}
    COMMAND ${PROJECT_SOURCE_DIR}/cmake/seal-kernels ${sealed} $<TARGET_OBJECTS:${objects}>
    DEPENDS ${objects} $<TARGET_OBJECTS:${objects}> ${PROJECT_SOURCE_DIR}/cmake/seal-kernels
    COMMAND_EXPAND_LISTS)
  target_sources(${target} PRIVATE ${sealed})
endfunction()

# Adds every folder directly below the current one that has a CMakeLists.txt.
function(swivel_add_subfolders)
  file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
  foreach(list IN LISTS lists)
    cmake_path(GET list PARENT_PATH folder)
    add_subdirectory(${folder})
  endforeach()
endfunction()
