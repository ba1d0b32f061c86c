# A project of its own, whose tests run on an installed Swivel:
#
#   cmake -S . -B build -DCMAKE_PREFIX_PATH=/where/swivel/is
#   cmake --build build
#   ctest --test-dir build
cmake_minimum_required(VERSION 3.16)
project(Flag LANGUAGES CXX)

find_package(Vulkan REQUIRED)
add_executable(flag flag.cpp)
target_compile_features(flag PRIVATE cxx_std_20)
target_link_libraries(flag PRIVATE Vulkan::Vulkan)

enable_testing()
find_package(Swivel 0.1 REQUIRED)

# runs.0, runs.90, runs.180 and runs.270 pass if the program exits with status 0.
swivel_add_test(NAME runs COMMAND flag)

# Only on its side, keeping what it shows.
swivel_add_test(NAME sideways COMMAND flag ORIENTATIONS 90 270 OPTIONS --frames frames-<ORIENTATION>)

# One test that compares the frames of all four orientations.
swivel_add_sweep(NAME looks_the_same COMMAND flag OPTIONS --exact --require-pre-rotation)

# One test that looks for the bugs that would show on a phone.
swivel_add_check(NAME is_clean COMMAND flag)
