// Pages of memory from the system, for data and for generated code.
#pragma once

#include <cstddef>
#include <span>
#include <utility>

namespace swivel::os {

inline constexpr size_t kHugePageBytes = size_t{2} << 20;

// Private pages that start as zeros, and can be read and written.
class Mapping {
 public:
  // When pages get their memory. Sparse is OnFirstTouch, but does not count against the system's commit limit.
  enum class Commit : unsigned char { OnFirstTouch, Sparse, Now };

  Mapping() = default;
  // Empty if the system refuses.
  explicit Mapping(size_t bytes, Commit commit = Commit::OnFirstTouch);
  // Throws std::bad_alloc, or std::system_error where the system forbids generated code.
  static Mapping ofCode(std::span<const std::byte> code);
  Mapping(Mapping&& other) noexcept : bytes_(std::exchange(other.bytes_, {})) {}
  Mapping& operator=(Mapping other) noexcept {
    std::swap(bytes_, other.bytes_);
    return *this;
  }
  ~Mapping();

  explicit operator bool() const { return !bytes_.empty(); }
  std::byte* data() const { return bytes_.data(); }
  size_t size() const { return bytes_.size(); }

 private:
  std::span<std::byte> bytes_;
};

// A hint. `pages` starts on a page boundary.
void preferHugePages(std::span<std::byte> pages);

// Call it between making code executable and letting other threads run it. Their cores may have fetched what was at its
// address before.
void synchronizeInstructionFetch();

// Whether a security policy keeps this process from making memory executable. Allocates nothing on the heap.
bool deniesExecution();

}  // namespace swivel::os
