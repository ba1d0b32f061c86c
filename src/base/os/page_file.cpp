#include "base/os/page_file.hpp"

#include <fcntl.h>
#include <sys/mman.h>

#include "base/os/process.hpp"

namespace swivel::os {
namespace {

bool mapAt(std::span<std::byte> pages, int flags, int descriptor, uint64_t offset) {
  return mmap(pages.data(), pages.size(), PROT_READ | PROT_WRITE, MAP_FIXED | flags, descriptor, off_t(offset)) !=
         MAP_FAILED;
}

}  // namespace

bool PageFile::growTo(uint64_t bytes) {
  if (!file_) {
    file_ = File(memfd_create("Swivel sparse memory", MFD_CLOEXEC));
    owner_ = processId();
  }
  return file_ && file_.truncate(bytes);
}

bool PageFile::map(uint64_t offset, std::span<std::byte> pages) const {
  return mapAt(pages, MAP_SHARED, file_.descriptor(), offset);
}

void PageFile::release(uint64_t offset, uint64_t bytes) const {
  if (owner_ == processId())
    fallocate(file_.descriptor(), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, off_t(offset), off_t(bytes));
}

bool mapZeros(std::span<std::byte> pages) { return mapAt(pages, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0); }

void avoidHugePages(std::span<std::byte> pages) { madvise(pages.data(), pages.size(), MADV_NOHUGEPAGE); }

}  // namespace swivel::os
