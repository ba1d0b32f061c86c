#include "tools/client/drivers.hpp"

#include <climits>
#include <cstdlib>
#include <initializer_list>
#include <stdexcept>

namespace swivel::client {
namespace {

// The absolute form of the first path that exists, or nothing.
std::string firstExisting(std::initializer_list<std::string> paths) {
  char resolved[PATH_MAX];
  for (const std::string& path : paths) {
    if (realpath(path.c_str(), resolved) != nullptr) return resolved;
  }
  return {};
}

}  // namespace

std::string swivelManifest() {
  // Programs are in bin/, beside the manifest, wherever the build folder has been moved.
  const std::string program = firstExisting({"/proc/self/exe"});
  const std::string folder = program.substr(0, program.rfind("/bin/"));
  return folder + "/swivel_icd.json";
}

std::string lavapipeManifest() {
  return firstExisting({"/usr/share/vulkan/icd.d/lvp_icd.x86_64.json", "/usr/share/vulkan/icd.d/lvp_icd.json"});
}

std::string swiftShaderManifest() { return firstExisting({"/usr/lib/chromium/vk_swiftshader_icd.json"}); }

std::string findManifest(const std::string& driver) {
  std::string path = firstExisting({driver == "swivel"        ? swivelManifest()
                                    : driver == "lavapipe"    ? lavapipeManifest()
                                    : driver == "swiftshader" ? swiftShaderManifest()
                                                              : driver});
  if (path.empty()) {
    throw std::runtime_error("found no driver '" + driver +
                             "': name swivel (once built), lavapipe (Debian's mesa-vulkan-drivers), swiftshader "
                             "(Debian's chromium-common) or the path of a manifest");
  }
  return path;
}

}  // namespace swivel::client
