#include "jit/disk_cache.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <span>
#include <vector>

#include "base/cache_folder.hpp"
#include "base/os/file.hpp"

namespace swivel::jit {
namespace {

std::string checksumOf(Digest key, std::string_view bytes) {
  const Digest digest = digestOfBytes(bytes.data(), bytes.size(), key);
  return {reinterpret_cast<const char*>(&digest), sizeof digest};
}

void makeFolders(const std::string& path) {
  for (size_t slash = 0; slash != std::string::npos;) {
    slash = path.find('/', slash + 1);
    os::makeFolder(path.substr(0, slash), true);
  }
}

}  // namespace

std::string encodeCacheEntry(Digest key, std::string_view code) { return std::string(code) + checksumOf(key, code); }

std::optional<std::string> decodeCacheEntry(Digest key, std::string_view entry) {
  if (entry.size() < sizeof(Digest)) return {};
  const std::string_view code = entry.substr(0, entry.size() - sizeof(Digest));
  if (entry.substr(code.size()) != checksumOf(key, code)) return {};
  return std::string(code);
}

std::string DiskCache::pathOf(Digest key) const {
  return fmt::format("{}/{}{:016x}{:016x}", folder_, kCacheFilePrefix, key.high, key.low);
}

bool DiskCache::isPrivate() const {
  const std::optional<os::FileStatus> status = os::statusOf(folder_);
  return status && status->isFolder && status->isPrivate;
}

std::optional<std::string> DiskCache::find(Digest key) const {
  if (!isPrivate()) return {};
  const os::File file(pathOf(key), {.refuseSymlink = true, .nonBlocking = true});
  const std::optional<os::FileStatus> status = file.status();
  if (!status || !status->isPrivate || status->bytes > capacityBytes_) return {};
  std::string entry(status->bytes, '\0');
  if (file.read(std::as_writable_bytes(std::span(entry))) != entry.size()) return {};
  file.touch();
  return decodeCacheEntry(key, entry);
}

bool DiskCache::mayHold(Digest key) const { return os::statusOf(pathOf(key)).has_value(); }

void DiskCache::add(Digest key, std::string_view bytes) const {
  makeFolders(folder_);
  if (!isPrivate()) return;
  const std::string path = pathOf(key);
  const std::string contents = encodeCacheEntry(key, bytes);
  std::string temporary = path + ".XXXXXX";
  const os::File file = os::File::createUnique(temporary);
  if (!file) return;
  if (!file.write(contents) || std::rename(temporary.c_str(), path.c_str()) != 0) std::remove(temporary.c_str());
  trim();
}

void DiskCache::trim() const {
  std::vector<CacheFile> files = listCacheFiles(folder_);
  std::ranges::sort(files, std::greater(), &CacheFile::lastUsed);
  uint64_t total = 0;
  for (const CacheFile& file : files) {
    total += file.bytes;
    if (total > capacityBytes_) std::remove(file.path.c_str());
  }
}

}  // namespace swivel::jit
