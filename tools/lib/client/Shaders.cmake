# swivel_add_shaders(TARGET NAMESPACE) compiles the GLSL in ./shaders for TARGET. After #include "shaders.hpp",
# shaders/lit_mesh.frag is the client::Spirv NAMESPACE::kLitMeshFrag. Files named *.glsl are only included.
function(swivel_add_shaders target namespace)
  file(GLOB sources CONFIGURE_DEPENDS shaders/*.vert shaders/*.tesc shaders/*.tese shaders/*.geom shaders/*.frag
       shaders/*.comp shaders/*.task shaders/*.mesh shaders/*.rgen shaders/*.rint shaders/*.rahit shaders/*.rchit
       shaders/*.rmiss)
  file(GLOB includes CONFIGURE_DEPENDS shaders/*.glsl)
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/generated)
  set(header "#pragma once\n#include \"tools/lib/client/pipeline.hpp\"\nnamespace ${namespace} {\n")
  foreach(source IN LISTS sources)
    cmake_path(GET source FILENAME name)
    set(environment vulkan1.1)
    if(name MATCHES "\\.(task|mesh|r[a-z]+)$")
      set(environment vulkan1.2)
    endif()
    add_custom_command(
      OUTPUT ${folder}/${name}.inc
      COMMAND ${SWIVEL_GLSLANG} --quiet --target-env ${environment} -x -o ${folder}/${name}.inc ${source}
      DEPENDS ${source} ${includes})
    target_sources(${target} PRIVATE ${folder}/${name}.inc)
    swivel_constant_name(${name} constant)
    string(APPEND header "inline const ::swivel::client::Spirv ${constant} = {\n#include \"${name}.inc\"\n};\n")
  endforeach()
  file(CONFIGURE OUTPUT ${folder}/shaders.hpp CONTENT "${header}}\n")
  target_include_directories(${target} SYSTEM PRIVATE ${folder})
endfunction()

function(swivel_constant_name file result)
  string(REGEX MATCHALL "[a-z0-9]+" words ${file})
  set(name k)
  foreach(word IN LISTS words)
    string(SUBSTRING ${word} 0 1 initial)
    string(SUBSTRING ${word} 1 -1 rest)
    string(TOUPPER ${initial} initial)
    string(APPEND name ${initial}${rest})
  endforeach()
  set(${result} ${name} PARENT_SCOPE)
endfunction()
