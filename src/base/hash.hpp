#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace swivel {

// A 128-bit hash. Collisions are rare enough for caches to use it as the whole key.
struct Digest {
  uint64_t low = 0;
  uint64_t high = 0;
  auto operator<=>(const Digest&) const = default;

  struct Hasher {
    size_t operator()(const Digest& digest) const { return digest.low; }
  };
};

// Pass an earlier digest as `previous` to chain several pieces.
Digest digestOfBytes(const void* data, size_t size, Digest previous = {});

template <typename T>
  requires std::has_unique_object_representations_v<T>
Digest digestOf(const T& value, Digest previous = {}) {
  return digestOfBytes(&value, sizeof value, previous);
}

}  // namespace swivel
