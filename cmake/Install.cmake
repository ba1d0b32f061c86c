# What `cmake --install` lays out. Files find one another by relative paths, so the tree can be moved.
# Building the target `swivel` makes all of them.
set(CMAKE_INSTALL_DOCDIR share/doc/swivel CACHE STRING "Documentation")
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(SWIVEL_MANIFESTS ${CMAKE_INSTALL_DATADIR}/vulkan/icd.d)
set(SWIVEL_LAYER_MANIFESTS ${CMAKE_INSTALL_DATADIR}/vulkan/explicit_layer.d)
set(SWIVEL_DATA ${CMAKE_INSTALL_DATADIR}/swivel)
set(SWIVEL_CMAKE_PACKAGE ${CMAKE_INSTALL_DATADIR}/cmake/Swivel)
set(SWIVEL_PRIVATE_LIBRARIES ${CMAKE_INSTALL_LIBDIR}/swivel)
# Only the tarball has this folder.
set(SWIVEL_BUNDLED_LIBRARIES ${SWIVEL_PRIVATE_LIBRARIES}/bundled)
set(staging ${PROJECT_BINARY_DIR}/staging)

# The way from one installed folder to another.
function(swivel_route result from to)
  cmake_path(ABSOLUTE_PATH from BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} NORMALIZE)
  cmake_path(ABSOLUTE_PATH to BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} NORMALIZE)
  cmake_path(RELATIVE_PATH to BASE_DIRECTORY ${from} OUTPUT_VARIABLE route)
  set(${result} ${route} PARENT_SCOPE)
endfunction()

function(swivel_install_binary target folder)
  swivel_route(to_bundled ${folder} ${SWIVEL_BUNDLED_LIBRARIES})
  # CMake would otherwise pad the built file's search path with empty entries, which mean the working folder.
  set_target_properties(${target} PROPERTIES INSTALL_RPATH "$ORIGIN/${to_bundled}" BUILD_WITH_INSTALL_RPATH ON
                                             INSTALL_RPATH_USE_LINK_PATH ON)
  # An RPATH, unlike a RUNPATH, also serves the bundled libraries' own dependencies.
  target_link_options(${target} PRIVATE LINKER:--disable-new-dtags)
  install(TARGETS ${target} DESTINATION ${folder})
endfunction()

# The command, and how it finds the rest.
swivel_install_binary(swivel ${CMAKE_INSTALL_BINDIR})
install(TARGETS swivel_fixed_clock DESTINATION ${SWIVEL_PRIVATE_LIBRARIES})
foreach(folder MANIFESTS LAYER_MANIFESTS DATA PRIVATE_LIBRARIES)
  swivel_route(route ${CMAKE_INSTALL_BINDIR} ${SWIVEL_${folder}})
  set_property(SOURCE tools/lib/client/installation.cpp TARGET_DIRECTORY swivel_client
               APPEND PROPERTY COMPILE_DEFINITIONS SWIVEL_TO_${folder}="${route}")
endforeach()

# A library and its manifest, which differs from the build folder's only in the way to the library.
function(swivel_install_with_manifest target name folder)
  swivel_install_binary(${target} ${CMAKE_INSTALL_LIBDIR})
  swivel_route(to_library ${folder} ${CMAKE_INSTALL_LIBDIR})
  file(READ json/${name}.in manifest)
  string(REPLACE "\"./" "\"${to_library}/" manifest "${manifest}")
  file(GENERATE OUTPUT ${staging}/${name} CONTENT "${manifest}")
  install(FILES ${staging}/${name} DESTINATION ${folder})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS json/${name}.in)
endfunction()
swivel_install_with_manifest(vulkan_swivel swivel_icd.json ${SWIVEL_MANIFESTS})
swivel_install_with_manifest(VkLayer_swivel_dump VkLayer_swivel_dump.json ${SWIVEL_LAYER_MANIFESTS})

if(SWIVEL_LLVM)
  swivel_install_binary(vulkan_swivel_llvm ${CMAKE_INSTALL_LIBDIR})
endif()
swivel_route(to_module ${CMAKE_INSTALL_BINDIR} ${CMAKE_INSTALL_LIBDIR})
set_property(SOURCE src/jit/llvm_module.cpp TARGET_DIRECTORY swivel_jit
             APPEND PROPERTY COMPILE_DEFINITIONS SWIVEL_TO_LIBRARIES="${to_module}")

configure_file(json/vk_layer_settings.txt vk_layer_settings.txt COPYONLY)
install(FILES json/vk_layer_settings.txt DESTINATION ${SWIVEL_DATA})

# find_package(Swivel).
swivel_route(to_programs ${SWIVEL_CMAKE_PACKAGE} ${CMAKE_INSTALL_BINDIR})
swivel_route(to_manifests ${SWIVEL_CMAKE_PACKAGE} ${SWIVEL_MANIFESTS})
swivel_route(to_data ${SWIVEL_CMAKE_PACKAGE} ${SWIVEL_DATA})
configure_file(cmake/SwivelConfig.cmake.in ${staging}/SwivelConfig.cmake @ONLY)
write_basic_package_version_file(${staging}/SwivelConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${staging}/SwivelConfig.cmake ${staging}/SwivelConfigVersion.cmake cmake/SwivelTests.cmake
        DESTINATION ${SWIVEL_CMAKE_PACKAGE})

install(FILES README.md CHANGELOG.md LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY docs examples DESTINATION ${CMAKE_INSTALL_DOCDIR} PATTERN build EXCLUDE)

include(${CMAKE_CURRENT_LIST_DIR}/Notices.cmake)
