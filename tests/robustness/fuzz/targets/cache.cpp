// The input is a file of the shader cache.
#include "jit/disk_cache.hpp"
#include "tests/robustness/fuzz/targets/targets.hpp"

namespace swivel::fuzz {
namespace {

constexpr Digest kKey{1, 2};

std::vector<std::string> seeds() {
  return {jit::encodeCacheEntry(kKey, ""), jit::encodeCacheEntry(kKey, "machine code")};
}

bool run(std::string_view input) {
  const std::optional<std::string> code = jit::decodeCacheEntry(kKey, input);
  expect(!code || jit::encodeCacheEntry(kKey, *code) == input, "only an undamaged entry is read");
  const std::string entry = jit::encodeCacheEntry(kKey, input);
  expect(jit::decodeCacheEntry(kKey, entry) == input, "an entry reads back as it was written");
  expect(!jit::decodeCacheEntry({kKey.low + 1, kKey.high}, entry), "an entry has one key");
  return code.has_value();
}

}  // namespace

Target cacheTarget() { return {"cache", seeds, run}; }

}  // namespace swivel::fuzz
