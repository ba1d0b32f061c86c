#include "tools/lib/manifest/manifest.hpp"

#include <fmt/core.h>

#include <cstring>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>
#include "base/os/file.hpp"
#include "base/os/library.hpp"

namespace swivel::manifest {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;

constexpr const char* kLibraryField = "/ICD/library_path";
constexpr const char* kRequiredFields[] = {"/file_format_version", kLibraryField, "/ICD/api_version"};

std::string textOf(const std::string& path) {
  std::ostringstream text;
  std::error_code unreadable;
  if (fs::is_regular_file(path, unreadable)) text << std::ifstream(path).rdbuf();
  return text.str();
}

std::string problemWithLibrary(const fs::path& manifest, const fs::path& named) {
  // A bare name is left to the dynamic linker's search.
  const fs::path library = named.has_parent_path() ? fs::absolute(manifest).parent_path() / named : named;
  if (library.is_absolute() && !os::statusOf(library)) {
    const char* cause = std::strerror(errno);
    return fmt::format("{} names the library {}: {}{}", manifest.string(), library.string(), cause,
                       named.is_relative() ? ". That path is relative, so a copy of the manifest or a link to it "
                                             "does not work from another folder"
                                           : "");
  }
  const os::Library handle(library.c_str(), /*bindNow=*/true);
  if (!handle) return fmt::format("The library {} does not load: {}", library.string(), os::Library::lastError());
  if (!handle.find<void>("vk_icdGetInstanceProcAddr")) {
    return fmt::format("{} names the library {}, which is not a Vulkan driver", manifest.string(), library.string());
  }
  return {};
}

}  // namespace

bool isSwivelManifest(const std::string& path) {
  return fs::path(path).filename().string().starts_with("swivel") ||
         textOf(path).find("vulkan_swivel") != std::string::npos;
}

std::string problemWithManifest(const std::string& path) {
  if (!os::File(path, {.nonBlocking = true})) return fmt::format("{} cannot be read: {}", path, std::strerror(errno));
  json manifest;
  try {
    manifest = json::parse(textOf(path));
  } catch (const json::exception& error) {
    // The message starts with the exception's name in brackets.
    const std::string_view message = error.what();
    return fmt::format("{} is not valid JSON: {}", path, message.substr(message.find(' ') + 1));
  }
  for (const char* field : kRequiredFields) {
    const json::json_pointer pointer(field);
    if (!manifest.contains(pointer) || !manifest[pointer].is_string()) {
      return fmt::format("{} lacks the string \"{}\"", path, pointer.back());
    }
  }
  return problemWithLibrary(path, manifest[json::json_pointer(kLibraryField)].get<std::string>());
}

}  // namespace swivel::manifest
