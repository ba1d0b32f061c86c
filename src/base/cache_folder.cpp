#include "base/cache_folder.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <memory>

namespace swivel {
namespace {

bool canAddTo(const std::string& folder) { return faccessat(AT_FDCWD, folder.c_str(), W_OK | X_OK, AT_EACCESS) == 0; }

bool canMake(std::string folder) {
  while (!canAddTo(folder)) {
    if (errno != ENOENT || folder == ".") return false;
    const size_t slash = folder.rfind('/');
    folder = slash == std::string::npos ? "." : slash == 0 ? "/" : folder.substr(0, slash);
  }
  return true;
}

std::string problemWith(const std::string& folder) {
  if (folder.empty()) return "it is switched off";
  struct stat status{};
  if (stat(folder.c_str(), &status) != 0) return canMake(folder) ? "" : "it cannot be made";
  if (!S_ISDIR(status.st_mode)) return "it is not a folder";
  if (!isPrivateToUser(status)) return "another user owns it or can write to it";
  return canAddTo(folder) ? "" : "it is read-only";
}

}  // namespace

bool isPrivateToUser(const struct stat& status) {
  return status.st_uid == geteuid() && (status.st_mode & (S_IWGRP | S_IWOTH)) == 0;
}

std::vector<CacheFile> listCacheFiles(const std::string& folder) {
  std::vector<CacheFile> files;
  const std::unique_ptr<DIR, int (*)(DIR*)> listing(opendir(folder.c_str()), closedir);
  if (!listing) return files;
  while (const dirent* entry = readdir(listing.get())) {
    struct stat status{};
    if (!std::string_view(entry->d_name).starts_with(kCacheFilePrefix)) continue;
    if (fstatat(dirfd(listing.get()), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0) continue;
    files.push_back({folder + "/" + entry->d_name, uint64_t(status.st_size),
                     std::chrono::seconds(status.st_mtim.tv_sec) + std::chrono::nanoseconds(status.st_mtim.tv_nsec)});
  }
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
