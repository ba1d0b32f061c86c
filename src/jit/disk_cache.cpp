#include "jit/disk_cache.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <link.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <span>
#include <vector>

#include "base/cache_folder.hpp"

// The linker defines this as the start of the library or program that holds this code.
extern "C" const ElfW(Ehdr) __ehdr_start __attribute__((visibility("hidden")));

namespace swivel::jit {
namespace {

struct File {
  int descriptor;
  explicit File(int opened) : descriptor(opened) {}
  File(const File&) = delete;
  ~File() {
    if (descriptor >= 0) close(descriptor);
  }
};

std::string checksumOf(Digest key, std::string_view bytes) {
  const Digest digest = digestOfBytes(bytes.data(), bytes.size(), key);
  return {reinterpret_cast<const char*>(&digest), sizeof digest};
}

void makeFolders(const std::string& path) {
  for (size_t slash = 0; slash != std::string::npos;) {
    slash = path.find('/', slash + 1);
    mkdir(path.substr(0, slash).c_str(), S_IRWXU);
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
  struct stat status{};
  return stat(folder_.c_str(), &status) == 0 && S_ISDIR(status.st_mode) && isPrivateToUser(status);
}

std::optional<std::string> DiskCache::find(Digest key) const {
  if (!isPrivate()) return {};
  const File file(open(pathOf(key).c_str(), O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK));
  struct stat status{};
  if (fstat(file.descriptor, &status) != 0 || !isPrivateToUser(status)) return {};
  const auto size = size_t(status.st_size);
  if (size > capacityBytes_) return {};
  std::string entry(size, '\0');
  if (read(file.descriptor, entry.data(), size) != status.st_size) return {};
  futimens(file.descriptor, nullptr);
  return decodeCacheEntry(key, entry);
}

bool DiskCache::mayHold(Digest key) const { return access(pathOf(key).c_str(), F_OK) == 0; }

void DiskCache::add(Digest key, std::string_view bytes) const {
  makeFolders(folder_);
  if (!isPrivate()) return;
  const std::string path = pathOf(key);
  const std::string contents = encodeCacheEntry(key, bytes);
  std::string temporary = path + ".XXXXXX";
  const File file(mkostemp(temporary.data(), O_CLOEXEC));
  if (file.descriptor < 0) return;
  const bool written = write(file.descriptor, contents.data(), contents.size()) == ssize_t(contents.size());
  if (!written || rename(temporary.c_str(), path.c_str()) != 0) unlink(temporary.c_str());
  trim();
}

void DiskCache::trim() const {
  std::vector<CacheFile> files = listCacheFiles(folder_);
  std::ranges::sort(files, std::greater(), &CacheFile::lastUsed);
  uint64_t total = 0;
  for (const CacheFile& file : files) {
    total += file.bytes;
    if (total > capacityBytes_) unlink(file.path.c_str());
  }
}

std::optional<Digest> buildDigest() {
  const char* image = reinterpret_cast<const char*>(&__ehdr_start);
  const std::span segments(reinterpret_cast<const ElfW(Phdr)*>(image + __ehdr_start.e_phoff), __ehdr_start.e_phnum);
  for (const auto& segment : segments) {
    if (segment.p_type != PT_NOTE) continue;
    const auto padded = [](size_t bytes) { return (bytes + 3) & ~size_t{3}; };
    // Notes are in the first segment, where offsets in the file and in memory agree.
    for (size_t at = segment.p_offset; at < segment.p_offset + segment.p_filesz;) {
      const auto* note = reinterpret_cast<const ElfW(Nhdr)*>(image + at);
      at += sizeof *note + padded(note->n_namesz);
      if (note->n_type == NT_GNU_BUILD_ID) return digestOfBytes(image + at, note->n_descsz);
      at += padded(note->n_descsz);
    }
  }
  return {};
}

}  // namespace swivel::jit
