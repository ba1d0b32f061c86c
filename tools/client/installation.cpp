#include "tools/client/installation.hpp"

#include <filesystem>

namespace swivel::client {

Installation installation() {
  namespace fs = std::filesystem;
  // The kernel has resolved any link that the program was started through.
  const fs::path programs = fs::read_symlink("/proc/self/exe").parent_path();
  const auto at = [&](const char* relative) { return (programs / relative).lexically_normal().string(); };
  // A build folder holds everything at its top. cmake/Install.cmake says where the same files are installed.
  const bool isBuild = fs::exists(at("../swivel_icd.json"));
  if (isBuild) return {at("../swivel_icd.json"), at("../vk_layer_settings.txt"), programs.parent_path()};
  return {at(SWIVEL_TO_MANIFESTS "/swivel_icd.json"), at(SWIVEL_TO_DATA "/vk_layer_settings.txt"),
          at(SWIVEL_TO_PRIVATE_LIBRARIES)};
}

}  // namespace swivel::client
