add_library(swivel_test_sharing STATIC sharing.cpp)
target_link_libraries(swivel_test_sharing PUBLIC swivel_client)

add_executable(sharing-peer peer.cpp)
target_link_libraries(sharing-peer PRIVATE swivel_test_sharing)
target_compile_options(swivel_test_sharing PRIVATE -O0)
target_compile_options(sharing-peer PRIVATE -O0)
