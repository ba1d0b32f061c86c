#include "shader/exec/disk_cache.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <link.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <memory>
#include <span>
#include <vector>

// The linker defines this as the start of the library or program that holds this code.
extern "C" const ElfW(Ehdr) __ehdr_start __attribute__((visibility("hidden")));

namespace swivel::shader {
namespace {

constexpr std::string_view kPrefix = "routine-";

struct File {
  int descriptor;
  explicit File(int opened) : descriptor(opened) {}
  File(const File&) = delete;
  ~File() {
    if (descriptor >= 0) close(descriptor);
  }
};

bool isOursAlone(const struct stat& status) {
  return status.st_uid == geteuid() && (status.st_mode & (S_IWGRP | S_IWOTH)) == 0;
}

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

std::string DiskCache::pathOf(Digest key) const {
  return fmt::format("{}/{}{:016x}{:016x}", folder_, kPrefix, key.high, key.low);
}

bool DiskCache::isPrivate() const {
  struct stat status{};
  return stat(folder_.c_str(), &status) == 0 && S_ISDIR(status.st_mode) && isOursAlone(status);
}

std::optional<std::string> DiskCache::find(Digest key) const {
  if (!isPrivate()) return {};
  const File file(open(pathOf(key).c_str(), O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK));
  struct stat status{};
  if (fstat(file.descriptor, &status) != 0 || !isOursAlone(status)) return {};
  const auto size = size_t(status.st_size);
  if (size < sizeof(Digest) || size > capacityBytes_) return {};
  std::string bytes(size, '\0');
  if (read(file.descriptor, bytes.data(), size) != status.st_size) return {};
  const std::string checksum = bytes.substr(size - sizeof(Digest));
  bytes.resize(size - sizeof(Digest));
  if (checksum != checksumOf(key, bytes)) return {};
  futimens(file.descriptor, nullptr);
  return bytes;
}

void DiskCache::add(Digest key, std::string_view bytes) const {
  makeFolders(folder_);
  if (!isPrivate()) return;
  const std::string path = pathOf(key);
  std::string temporary = path + ".XXXXXX";
  const File file(mkostemp(temporary.data(), O_CLOEXEC));
  if (file.descriptor < 0) return;
  const std::string contents = std::string(bytes) + checksumOf(key, bytes);
  const bool written = write(file.descriptor, contents.data(), contents.size()) == ssize_t(contents.size());
  if (!written || rename(temporary.c_str(), path.c_str()) != 0) unlink(temporary.c_str());
  trim();
}

void DiskCache::trim() const {
  struct Entry {
    std::pair<time_t, long> used;
    uint64_t bytes;
    std::string name;
  };
  const std::unique_ptr<DIR, int (*)(DIR*)> folder(opendir(folder_.c_str()), closedir);
  if (!folder) return;
  std::vector<Entry> entries;
  uint64_t total = 0;
  while (const dirent* entry = readdir(folder.get())) {
    struct stat status{};
    if (!std::string_view(entry->d_name).starts_with(kPrefix)) continue;
    if (fstatat(dirfd(folder.get()), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0) continue;
    entries.push_back({{status.st_mtim.tv_sec, status.st_mtim.tv_nsec}, uint64_t(status.st_size), entry->d_name});
    total += entries.back().bytes;
  }
  if (total <= capacityBytes_) return;
  std::sort(entries.begin(), entries.end(), [](const Entry& a, const Entry& b) { return a.used < b.used; });
  for (auto entry = entries.begin(); total > capacityBytes_; ++entry) {
    unlinkat(dirfd(folder.get()), entry->name.c_str(), 0);
    total -= entry->bytes;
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

}  // namespace swivel::shader
