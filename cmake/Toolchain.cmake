# Compiler and linker settings that every target shares.
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

find_program(SWIVEL_CCACHE ccache)
if(SWIVEL_CCACHE)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${SWIVEL_CCACHE})
endif()
# A versioned clang finds the lld of its own release beside itself.
file(REAL_PATH ${CMAKE_CXX_COMPILER} compiler)
cmake_path(GET compiler PARENT_PATH compiler_folder)
find_program(SWIVEL_LLD ld.lld HINTS ${compiler_folder})
if(SWIVEL_LLD)
  add_link_options(-fuse-ld=lld)
endif()

# Contraction would let results depend on whether the CPU level has FMA.
add_compile_options(-ffp-contract=off -fno-math-errno -ffunction-sections -fdata-sections)
add_link_options(-Wl,--gc-sections)

# Vulkan's structures are filled by designated initialisers that leave the rest zero.
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers -Wno-psabi)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # A unique symbol in the sealed kernels would clash with its other copies, where a weak one gives way.
  add_compile_options(-fno-gnu-unique)
  # GCC's -Wextra rejects `condition ? VK_SOME_BIT : 0`, and has no switch for that alone.
  # Its -Wdangling-else rejects `if (condition) EXPECT_TRUE(...)`.
  add_compile_options(-Wno-extra -Wno-dangling-else)
  # These come from GCC's optimiser, and are mostly false alarms in the standard library that move with each release.
  add_compile_options(-Wno-array-bounds -Wno-maybe-uninitialized -Wno-restrict -Wno-stringop-overflow
                      -Wno-stringop-overread)
endif()
if(SWIVEL_WERROR)
  add_compile_options(-Werror)
endif()
if(SWIVEL_SANITIZE)
  add_compile_options(-fsanitize=${SWIVEL_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${SWIVEL_SANITIZE})
endif()
