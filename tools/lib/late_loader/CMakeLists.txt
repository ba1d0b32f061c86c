# A program that links this opens the Vulkan loader on first use, so it starts where there is none and can say so.
set(forwarders ${CMAKE_CURRENT_BINARY_DIR}/forwarders.cpp)
set(header ${Vulkan_INCLUDE_DIR}/vulkan/vulkan_core.h)
add_custom_command(
  OUTPUT ${forwarders}
  COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/generate_forwarders.py ${header} ${forwarders}
  DEPENDS generate_forwarders.py ${header})

# Unlike an archive's members, objects win over the loader's own functions wherever they are on the link line.
add_library(swivel_forwarders OBJECT ${forwarders})
target_include_directories(swivel_forwarders PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(swivel_forwarders PRIVATE Vulkan::Headers)
target_compile_options(swivel_forwarders PRIVATE -O0)

swivel_add_library(late_loader swivel_base)
target_include_directories(swivel_late_loader PUBLIC ${PROJECT_SOURCE_DIR})
target_sources(swivel_late_loader INTERFACE $<TARGET_OBJECTS:swivel_forwarders>)
target_link_options(swivel_late_loader INTERFACE LINKER:--as-needed)
