// Memory that other processes can map, through a file descriptor.
#pragma once

#include <span>
#include <string_view>

#include "base/os/file.hpp"
#include "base/os/memory.hpp"

namespace swivel::os {

// Its size is sealed, so no process can make another's accesses fault. It is empty if it could not be made or opened.
class SharedMemory {
 public:
  SharedMemory() = default;
  // Zeroed. `kind` is a short name for what it holds.
  SharedMemory(const char* kind, size_t bytes, Mapping::Commit commit = Mapping::Commit::OnFirstTouch);
  // Takes only what the constructor made, with the same `kind`. The caller keeps its descriptor.
  static SharedMemory open(const char* kind, int descriptor);
  SharedMemory(SharedMemory&& other) noexcept
      : file_(std::move(other.file_)), bytes_(std::exchange(other.bytes_, {})) {}
  SharedMemory& operator=(SharedMemory other) noexcept {
    std::swap(file_, other.file_);
    std::swap(bytes_, other.bytes_);
    return *this;
  }
  ~SharedMemory();

  explicit operator bool() const { return bytes_.data() != nullptr; }
  // They start on a page, at the start of the file.
  std::span<std::byte> bytes() const { return bytes_; }
  int descriptor() const { return file_.descriptor(); }
  // One for the caller to close, or -1.
  int newDescriptor() const;
  // The memory stays, but cannot be handed on.
  void closeDescriptor() { file_ = {}; }

 private:
  SharedMemory(File file, size_t bytes, int flags);

  File file_;
  std::span<std::byte> bytes_;
};

}  // namespace swivel::os
