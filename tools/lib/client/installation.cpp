#include "tools/lib/client/installation.hpp"

#include <filesystem>

#include "base/os/library.hpp"

namespace swivel::client {

Installation installation() {
  namespace fs = std::filesystem;
  const fs::path programs = fs::canonical(os::ownBinaryPath()).parent_path();
  const auto at = [&](const char* relative) { return (programs / relative).lexically_normal().string(); };
  // A build folder holds everything at its top. cmake/Install.cmake says where the same files are installed.
  const bool isBuild = fs::exists(at("../swivel_icd.json"));
  if (isBuild)
    return {at("../swivel_icd.json"), at("../vk_layer_settings.txt"), programs.parent_path(),
            at("../layer/VkLayer_swivel_dump.json")};
  return {at(SWIVEL_TO_MANIFESTS "/swivel_icd.json"), at(SWIVEL_TO_DATA "/vk_layer_settings.txt"),
          at(SWIVEL_TO_PRIVATE_LIBRARIES), at(SWIVEL_TO_LAYER_MANIFESTS "/VkLayer_swivel_dump.json")};
}

}  // namespace swivel::client
