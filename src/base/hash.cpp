#include "base/hash.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace swivel {

Digest digestOfBytes(const void* data, size_t size, Digest previous) {
  const XXH128_hash_t own = XXH3_128bits(data, size);
  const uint64_t both[] = {previous.low, previous.high, own.low64, own.high64};
  const XXH128_hash_t chained = XXH3_128bits(both, sizeof both);
  return {chained.low64, chained.high64};
}

}  // namespace swivel
