#include "base/cache_folder.hpp"

#include <cerrno>

#include "base/os/file.hpp"

namespace swivel {
namespace {

bool canMake(std::string folder) {
  while (!os::canAddToFolder(folder)) {
    if (errno != ENOENT || folder == ".") return false;
    const size_t slash = folder.rfind('/');
    folder = slash == std::string::npos ? "." : slash == 0 ? "/" : folder.substr(0, slash);
  }
  return true;
}

std::string problemWith(const std::string& folder) {
  if (folder.empty()) return "it is switched off";
  const std::optional<os::FileStatus> status = os::statusOf(folder);
  if (!status) return canMake(folder) ? "" : "it cannot be made";
  if (!status->isFolder) return "it is not a folder";
  // Entries are run as code, so nobody else may be able to change them.
  if (!status->isPrivate) return "another user owns it or can write to it";
  return os::canAddToFolder(folder) ? "" : "it is read-only";
}

}  // namespace

std::vector<CacheFile> listCacheFiles(const std::string& folder) {
  std::vector<CacheFile> files;
  os::forEachNameIn(folder, [&](std::string_view name) {
    if (!name.starts_with(kCacheFilePrefix)) return;
    const std::string path = folder + "/" + std::string(name);
    if (const auto status = os::linkStatusOf(path)) files.push_back({path, status->bytes, status->modified});
  });
  return files;
}

CacheStatus inspectCache(const std::string& folder) {
  CacheStatus status{.problem = problemWith(folder)};
  for (const CacheFile& file : listCacheFiles(folder)) {
    ++status.entries;
    status.bytes += file.bytes;
  }
  return status;
}

}  // namespace swivel
