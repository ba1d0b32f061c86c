// What both kinds of sparse resource share.
#pragma once

#include <stdexcept>

#include "base/os/memory.hpp"
#include "image/residency.hpp"

namespace swivel::sparse {

inline constexpr size_t kBlockBytes = image::kSparseBlockBytes;

// The system has refused addresses, mappings or a file. The text names the limit.
class Exhausted : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Zeros that take memory only for the small pages that are written. Throws Exhausted.
os::Mapping reserveAddresses(size_t bytes);
// Reading a page that was never written takes no memory, so this is asked before writing. `bytes` is not empty.
bool isAllZero(std::span<const std::byte> bytes);

}  // namespace swivel::sparse
