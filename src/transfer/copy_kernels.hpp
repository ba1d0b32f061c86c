// Kernels that move texels without decoding them. Each handles one slice on one thread.
#pragma once

#include <algorithm>

#include "transfer/jobs.hpp"

namespace swivel::transfer {

constexpr bool hasLineWideVectors(const Target& target) { return target.vectorBytes >= kLineBytes; }

// A 90-degree rotation works in sweeps, of sweepRows() destination rows and sweepBytes() along them. That keeps the
// runs on both sides long enough for memory to move them at full speed.
constexpr size_t sweepBytes(size_t texelBytes) {
  if (texelBytes % 3 == 0) return 12 * kLineBytes;
  return texelBytes < 4 ? 128 * texelBytes : (texelBytes == 4 ? 16 : 8) * kLineBytes;
}
constexpr size_t sweepRows(size_t texelBytes, const Target& target) {
  const bool wantsMore = texelBytes == 2 || texelBytes == 4 || (texelBytes == 1 && !hasLineWideVectors(target));
  // This sweep's source and the next one's, which is being prefetched, may take half of the second-level cache.
  const bool fits = 2 * sweepBytes(texelBytes) * 128 <= target.caches.level2Bytes / 2;
  return wantsMore && fits ? 128 : 64;
}

// Some 90-degree rotations that stream whole lines go down columns of these tiles instead.
constexpr Size columnTile(size_t texelBytes) {
  return {std::max<size_t>(4 * kLineBytes / texelBytes, 64), std::min<size_t>(8 * kLineBytes / texelBytes, 256)};
}

// Of the next copy in a list. Scattered copies would otherwise each wait for their first lines.
inline constexpr size_t kPrefetchedCopyBytes = 1024;

// The same copy, arranged so that `to` runs forward along its rows in memory and, if `from` runs across its own rows,
// so that its y runs forward.
Copy normalized(Copy copy);

struct CopyKernels {
  // `copy` is normalized. With `stream`, whole cache lines are written with non-temporal stores.
  void (*copy)(const Copy& copy, bool stream);
  // At most `longest` bytes of each copy, from `offset` on, with non-temporal stores and one fence for all.
  void (*stream)(std::span<const ByteCopy> copies, size_t offset, size_t longest);
  void (*fill)(const Fill& fill, bool stream);

  template <typename Level>
  static CopyKernels build(Level);
};

}  // namespace swivel::transfer
