#include "base/os/shared_memory.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <array>

namespace swivel::os {
namespace {

constexpr int kSeals = F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL;

// The file ends with its kind.
using Label = std::array<char, 32>;

Label labelOf(std::string_view kind) {
  Label label{};
  kind.copy(label.data(), label.size());
  return label;
}

int duplicate(int descriptor) { return fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1); }

}  // namespace

SharedMemory::SharedMemory(File file, size_t bytes, int flags) {
  void* const start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | flags, file.descriptor(), 0);
  if (start == MAP_FAILED) return;
  file_ = std::move(file);
  bytes_ = {static_cast<std::byte*>(start), bytes};
}

SharedMemory::SharedMemory(const char* kind, size_t bytes, Mapping::Commit commit) {
  File file(memfd_create(kind, MFD_CLOEXEC | MFD_ALLOW_SEALING));
  const Label label = labelOf(kind);
  if (!file || !file.writeAt(bytes, std::as_bytes(std::span(label)))) return;
  const bool commitsNow = commit == Mapping::Commit::Now;
  if (commitsNow && posix_fallocate(file.descriptor(), 0, off_t(bytes)) != 0) return;
  if (fcntl(file.descriptor(), F_ADD_SEALS, kSeals) != 0) return;
  *this = SharedMemory(std::move(file), bytes, commitsNow ? MAP_POPULATE : 0);
}

SharedMemory SharedMemory::open(const char* kind, int descriptor) {
  File file(duplicate(descriptor));
  const int seals = fcntl(file.descriptor(), F_GET_SEALS);
  const std::optional<FileStatus> status = file.status();
  if (seals < 0 || (seals & kSeals) != kSeals || !status || status->bytes <= sizeof(Label)) return {};
  const size_t bytes = status->bytes - sizeof(Label);
  Label label{};
  if (pread(file.descriptor(), label.data(), label.size(), off_t(bytes)) < 0 || label != labelOf(kind)) return {};
  return {std::move(file), bytes, 0};
}

SharedMemory::~SharedMemory() {
  if (*this) munmap(bytes_.data(), bytes_.size());
}

int SharedMemory::newDescriptor() const { return duplicate(descriptor()); }

}  // namespace swivel::os
