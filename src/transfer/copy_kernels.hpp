// Kernels that move texels without decoding them. Each handles one slice on one thread.
#pragma once

#include <algorithm>

#include "transfer/jobs.hpp"

namespace swivel::transfer {

// A quarter turn sweeps this many destination rows at a time, and this many bytes along them. That keeps the runs on
// both sides long enough for memory to move them at full speed, and two sweeps' source well within the second-level
// cache. The sizes are the fastest that transfer_bench found.
constexpr size_t sweepRows(size_t texelBytes, Isa isa) {
  return texelBytes == 2 || texelBytes == 4 || (texelBytes == 1 && isa != Isa::Avx512) ? 128 : 64;
}
constexpr size_t sweepBytes(size_t texelBytes) {
  if (texelBytes % 3 == 0) return 12 * kLineBytes;
  return texelBytes < 4 ? 128 * texelBytes : (texelBytes == 4 ? 16 : 8) * kLineBytes;
}

// Some quarter turns that stream whole lines go down columns of these tiles instead.
constexpr Size columnTile(size_t texelBytes) {
  return {std::max<size_t>(4 * kLineBytes / texelBytes, 64), std::min<size_t>(8 * kLineBytes / texelBytes, 256)};
}

// The same copy, arranged so that `to` runs forward along its rows in memory and, if `from` runs across its own rows,
// so that its y runs forward.
Copy normalized(Copy copy);

struct CopyKernels {
  // `copy` is normalized. With `stream`, whole cache lines are written past the caches.
  void (*copy)(const Copy& copy, bool stream);
  void (*fill)(const Fill& fill, bool stream);

  template <typename Level>
  static CopyKernels build(Level);
};

}  // namespace swivel::transfer
