cmake_minimum_required(VERSION 3.25)
project(Swivel VERSION 0.1.0 DESCRIPTION "A Vulkan driver that runs on the CPU" LANGUAGES C CXX)

option(SWIVEL_TESTS "Build the tests" ON)
option(SWIVEL_BENCHMARKS "Build the benchmarks" ON)
option(SWIVEL_WERROR "Treat warnings as errors" OFF)
find_program(SWIVEL_LLVM_CONFIG llvm-config-19)
include(CMakeDependentOption)
cmake_dependent_option(SWIVEL_LLVM "Build the LLVM module, for the top shader tier" ON SWIVEL_LLVM_CONFIG OFF)
set(SWIVEL_SANITIZE "" CACHE STRING "Sanitizers to build with, as -fsanitize takes them")

include(cmake/Toolchain.cmake)
include(cmake/Targets.cmake)

# Relocations take a fiftieth of the space in this form, so there are fewer pages to read at load time.
include(CheckLinkerFlag)
check_linker_flag(CXX LINKER:--fatal-warnings,-z,pack-relative-relocs SWIVEL_PACKS_RELOCATIONS)
if(SWIVEL_PACKS_RELOCATIONS)
  add_link_options(LINKER:-z,pack-relative-relocs)
endif()

if(NOT SWIVEL_LLVM)
  message(STATUS "Building without the LLVM module: shaders will stop at the baseline tier")
endif()

find_package(Python3 REQUIRED COMPONENTS Interpreter)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_file(SWIVEL_VK_XML vk.xml PATH_SUFFIXES share/vulkan/registry REQUIRED)

foreach(folder src/base src/image src/ir src/jit src/texture src/shader src/transfer src/raster src/display src/dump icd
               tools)
  add_subdirectory(${folder})
endforeach()
include(cmake/Install.cmake)
include(cmake/package/Packages.cmake)
if(SWIVEL_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(SWIVEL_BENCHMARKS)
  add_subdirectory(bench)
endif()
