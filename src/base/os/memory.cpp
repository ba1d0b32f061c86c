#include "base/os/memory.hpp"

#include <linux/membarrier.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <new>
#include <system_error>

namespace swivel::os {

Mapping::Mapping(size_t bytes, Commit commit) {
  const int flags = commit == Commit::Sparse ? MAP_NORESERVE : commit == Commit::Now ? MAP_POPULATE : 0;
  void* const start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | flags, -1, 0);
  if (start != MAP_FAILED) bytes_ = {static_cast<std::byte*>(start), bytes};
}

Mapping Mapping::ofCode(std::span<const std::byte> code) {
  Mapping pages(code.size(), Commit::Now);
  if (!pages) throw std::bad_alloc();
  std::memcpy(pages.data(), code.data(), code.size());
  if (mprotect(pages.data(), pages.size(), PROT_READ | PROT_EXEC) == 0) return pages;
  if (errno == ENOMEM) throw std::bad_alloc();
  throw std::system_error(errno, std::generic_category(), "making memory executable");
}

Mapping::~Mapping() {
  if (*this) munmap(data(), size());
}

void preferHugePages(std::span<std::byte> pages) { madvise(pages.data(), pages.size(), MADV_HUGEPAGE); }

// x86 keeps instruction fetch coherent by itself.
void synchronizeInstructionFetch() {
#if defined(__aarch64__)
  const auto barrier = [](int command) { return syscall(SYS_membarrier, command, 0, 0) == 0; };
  if (barrier(MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED_SYNC_CORE)) barrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED_SYNC_CORE);
#endif
}

bool deniesExecution() {
  const Mapping page(1);
  return page && mprotect(page.data(), 1, PROT_READ | PROT_EXEC) != 0 && errno != ENOMEM;
}

}  // namespace swivel::os
