# The .deb and the tarball, which CPack makes from what Install.cmake lays out.
set(CPACK_PACKAGE_NAME swivel)
set(CPACK_PACKAGE_CONTACT "The Swivel maintainers" CACHE STRING "The maintainer that the .deb names")
set(CPACK_PACKAGE_DESCRIPTION
    "Swivel is a Vulkan driver for headless rendering tests. It offers
VK_QCOM_render_pass_transform and VK_QCOM_rotated_copy_commands, and
simulates a phone's panel, so pre-rotation can be checked without a phone.")
set(CPACK_PACKAGE_FILE_NAME swivel-${PROJECT_VERSION}-linux-${CMAKE_SYSTEM_PROCESSOR})
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/packages)
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_GENERATOR TGZ)
if(EXISTS /etc/debian_version)
  list(APPEND CPACK_GENERATOR DEB)
endif()

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
string(REPLACE x86_64 amd64 architecture ${CMAKE_SYSTEM_PROCESSOR})
string(REPLACE aarch64 arm64 CPACK_DEBIAN_PACKAGE_ARCHITECTURE ${architecture})
# Without a provider, the loader's package would bring in Mesa and its LLVM.
set(CPACK_DEBIAN_PACKAGE_PROVIDES vulkan-icd)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS vulkan-tools)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "vulkan-validationlayers, xvfb")

# Linked libraries are read from the binaries. Those that are opened by name have to be listed.
set(CPACK_SWIVEL_OPENED_SYSTEM_LIBRARIES libvulkan.so.1 libxcb.so.1 libxcb-shm.so.0 libX11-xcb.so.1
                                         libwayland-client.so.0)

set(CPACK_SWIVEL_PYTHON ${Python3_EXECUTABLE})
set(CPACK_SWIVEL_DPKG_INFO ${CMAKE_SYSROOT}/var/lib/dpkg/info)
set(CPACK_SWIVEL_LIBRARY_FOLDERS ${CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES})
set(CPACK_SWIVEL_BINARIES ${CMAKE_INSTALL_BINDIR}/swivel ${CMAKE_INSTALL_LIBDIR}/libvulkan_swivel.so
                          ${CMAKE_INSTALL_LIBDIR}/libVkLayer_swivel_dump.so
                          ${SWIVEL_PRIVATE_LIBRARIES}/libswivel_fixed_clock.so)
if(SWIVEL_LLVM)
  list(APPEND CPACK_SWIVEL_BINARIES ${CMAKE_INSTALL_LIBDIR}/libvulkan_swivel_llvm.so)
endif()
set(CPACK_SWIVEL_BUNDLED_LIBRARIES ${SWIVEL_BUNDLED_LIBRARIES})
set(CPACK_SWIVEL_DOCUMENTS ${CMAKE_INSTALL_DOCDIR})
set(CPACK_SWIVEL_MISSING_NOTICES ${SWIVEL_MISSING_NOTICES})
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_LIST_DIR}/Finish.cmake)
include(CPack)
