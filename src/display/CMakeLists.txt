swivel_add_library(display swivel_image)
target_link_libraries(swivel_display PRIVATE swivel_transfer ${CMAKE_DL_LIBS})
