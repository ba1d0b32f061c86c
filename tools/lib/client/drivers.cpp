#include "tools/lib/client/drivers.hpp"

#include <cstdlib>
#include <filesystem>
#include <initializer_list>
#include <stdexcept>

#include "tools/lib/client/installation.hpp"

namespace swivel::client {
namespace {

// The absolute form of the first path that exists, or nothing.
std::string firstExisting(std::initializer_list<std::string> paths) {
  for (const std::string& path : paths) {
    std::error_code missing;
    if (std::string resolved = std::filesystem::canonical(path, missing); !missing) return resolved;
  }
  return {};
}

}  // namespace

std::string shellWord(const std::string& text) {
  if (!text.empty() && text.find_first_of(" \t\n\"'`$&|;<>()[]{}*?!#~\\") == std::string::npos) return text;
  std::string quoted = "'";
  for (const char character : text) quoted += character == '\'' ? std::string("'\\''") : std::string(1, character);
  return quoted + "'";
}

std::string swivelManifest() { return installation().manifest; }

std::string lavapipeManifest() {
#if defined(__aarch64__)
  constexpr const char* kOwnArchitecture = "/usr/share/vulkan/icd.d/lvp_icd.aarch64.json";
#else
  constexpr const char* kOwnArchitecture = "/usr/share/vulkan/icd.d/lvp_icd.x86_64.json";
#endif
  return firstExisting({kOwnArchitecture, "/usr/share/vulkan/icd.d/lvp_icd.json"});
}

std::string swiftShaderManifest() { return firstExisting({"/usr/lib/chromium/vk_swiftshader_icd.json"}); }

std::string findManifest(const std::string& driver) {
  std::string path = firstExisting({driver == "swivel"        ? swivelManifest()
                                    : driver == "lavapipe"    ? lavapipeManifest()
                                    : driver == "swiftshader" ? swiftShaderManifest()
                                                              : driver});
  if (path.empty() && driver == "swivel") {
    throw std::runtime_error("there is no " + swivelManifest() +
                             ": run this program from its build folder or installed tree, or through a symbolic link");
  }
  if (path.empty()) {
    throw std::runtime_error("found no driver '" + driver +
                             "': name swivel, lavapipe (Debian's mesa-vulkan-drivers), swiftshader "
                             "(Debian's chromium-common) or the path of a manifest");
  }
  return path;
}

std::string commandToSelect(const std::string& manifest) {
  // Every loader knows the older name, but the newer one hides it.
  const std::string variable = std::getenv("VK_DRIVER_FILES") ? "VK_DRIVER_FILES" : "VK_ICD_FILENAMES";
  return "export " + variable + "=" + shellWord(manifest);
}

}  // namespace swivel::client
