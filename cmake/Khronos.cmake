# Finds the Khronos libraries and xsimd, as new as the Vulkan SDK 1.4.341, or says which are missing or too old.
# The first prefix that has one supplies it, as for the compiler: the user's, then the downloads, then the system.
cmake_path(CONVERT "$ENV{CMAKE_PREFIX_PATH}" TO_CMAKE_PATH_LIST environment_prefixes)
list(APPEND CMAKE_PREFIX_PATH ${environment_prefixes} $ENV{VULKAN_SDK})
if(CMAKE_SYSROOT)
  set(SWIVEL_DOWNLOADS ${CMAKE_SYSROOT})
else()
  set(SWIVEL_DOWNLOADS ${PROJECT_SOURCE_DIR}/build/dependencies)
endif()
list(APPEND CMAKE_PREFIX_PATH ${SWIVEL_DOWNLOADS}/usr)
set(khronos_prefixes ${CMAKE_PREFIX_PATH} ${CMAKE_SYSROOT}/usr/local ${CMAKE_SYSROOT}/usr)

# swivel_find_prefix(NAME MINIMUM GLOB REGEX VERSION) sets NAME_prefix to the first prefix with such a file. It adds to
# `problems` unless the file matches the regex, and VERSION, filled with the regex's groups, is at least the minimum.
function(swivel_find_prefix name minimum glob regex version)
  set(problem "no prefix has ${glob}")
  foreach(prefix IN LISTS khronos_prefixes)
    string(REPLACE "lib/" "lib*/" lib_glob ${glob})
    string(REPLACE "lib/" "lib/${CMAKE_LIBRARY_ARCHITECTURE}/" multiarch_glob ${glob})
    file(GLOB files ${prefix}/${lib_glob} ${prefix}/${multiarch_glob})
    if(files)
      list(GET files 0 file)
      file(READ ${file} text)
      string(REGEX MATCH "${regex}" text "${text}")
      string(REGEX REPLACE "${regex}" "${version}" version "${text}")
      if(version VERSION_GREATER_EQUAL minimum)
        set(${name}_prefix ${prefix} PARENT_SCOPE)
        return()
      elseif(version)
        set(problem "${file} is of ${version}")
      else()
        set(problem "${file} is older")
      endif()
      break()
    endif()
  endforeach()
  set(problems "${problems}  ${name} ${minimum} or later: ${problem}\n" PARENT_SCOPE)
endfunction()

function(swivel_find_khronos_prefixes)
  set(problems "")
  swivel_find_prefix(Vulkan-Headers 1.4.341 include/vulkan/vulkan_core.h
                     [[VK_HEADER_VERSION ([0-9]+).*\(0, ([0-9]+), ([0-9]+), VK_HEADER_VERSION]] [[\2.\3.\1]])
  # These headers state no version, so the newest thing in them stands for it.
  swivel_find_prefix(SPIRV-Headers 1.4.341 include/spirv/unified1/spirv.h SpvCapabilityDescriptorHeapEXT 1.4.341)
  swivel_find_prefix(SPIRV-Tools 2026.1 lib/pkgconfig/SPIRV-Tools.pc "Version: ([0-9.]+)" [[\1]])
  swivel_find_prefix(glslang 16.2 include/glslang/build_info.h "_MAJOR ([0-9]+)[^0-9]*_MINOR ([0-9]+)" [[\1.\2]])
  swivel_find_prefix(xsimd 14 include/xsimd/config/xsimd_config.hpp "XSIMD_VERSION_MAJOR ([0-9]+)" [[\1]])
  return(PROPAGATE problems Vulkan-Headers_prefix SPIRV-Headers_prefix SPIRV-Tools_prefix glslang_prefix xsimd_prefix)
endfunction()

swivel_find_khronos_prefixes()
if(SWIVEL_DOWNLOAD AND NOT CMAKE_SYSROOT AND (problems OR EXISTS ${SWIVEL_DOWNLOADS}))
  execute_process(COMMAND ${PROJECT_SOURCE_DIR}/scripts/download-packages)
  swivel_find_khronos_prefixes()
endif()
if(problems)
  message(FATAL_ERROR "Swivel needs\n${problems}"
                      "On Debian 12 and 13, scripts/download-packages fetches them all. Elsewhere, put a Vulkan SDK or a "
                      "conda-forge prefix in CMAKE_PREFIX_PATH: see docs/install.md.")
endif()

set(SWIVEL_KHRONOS_PREFIXES ${Vulkan-Headers_prefix} ${SPIRV-Headers_prefix} ${SPIRV-Tools_prefix} ${glslang_prefix}
                            ${xsimd_prefix})
list(REMOVE_DUPLICATES SWIVEL_KHRONOS_PREFIXES)
foreach(prefix IN LISTS khronos_prefixes)
  if(prefix IN_LIST SWIVEL_KHRONOS_PREFIXES)
    include_directories(SYSTEM ${prefix}/include)
  endif()
endforeach()
list(JOIN SWIVEL_KHRONOS_PREFIXES ", " prefixes)
message(STATUS "Khronos libraries and xsimd: ${prefixes}")

set(SWIVEL_VK_XML ${Vulkan-Headers_prefix}/share/vulkan/registry/vk.xml)
if(NOT EXISTS ${SWIVEL_VK_XML})
  message(FATAL_ERROR "Swivel needs the Vulkan registry beside its headers: ${SWIVEL_VK_XML}")
endif()

# The cache may remember other prefixes.
set(Vulkan_INCLUDE_DIR ${Vulkan-Headers_prefix}/include CACHE PATH "Vulkan's headers" FORCE)
foreach(package SPIRV-Tools SPIRV-Tools-opt SPIRV-Tools-link glslang)
  unset(${package}_DIR CACHE)
  string(REGEX REPLACE "-(opt|link)$" "" library ${package})
  find_package(${package} REQUIRED PATHS ${${library}_prefix} NO_DEFAULT_PATH)
endforeach()
# Debian's glslang links to this name, which only a shared build defines. The linker would take the system's library.
if(TARGET SPIRV-Tools-static AND NOT TARGET SPIRV-Tools)
  add_library(SPIRV-Tools ALIAS SPIRV-Tools-static)
endif()
