// The input is a file of the shader cache.
#include "jit/disk_cache.hpp"
#include "tests/robustness/fuzz/targets/targets.hpp"

namespace swivel::fuzz {
namespace {

constexpr Digest kKey{1, 2};

std::vector<std::string> seeds() {
  return {shader::encodeCacheEntry(kKey, ""), shader::encodeCacheEntry(kKey, "machine code")};
}

bool run(std::string_view input) {
  const std::optional<std::string> code = shader::decodeCacheEntry(kKey, input);
  expect(!code || shader::encodeCacheEntry(kKey, *code) == input, "only an undamaged entry is read");
  const std::string entry = shader::encodeCacheEntry(kKey, input);
  expect(shader::decodeCacheEntry(kKey, entry) == input, "an entry reads back as it was written");
  expect(!shader::decodeCacheEntry({kKey.low + 1, kKey.high}, entry), "an entry has one key");
  return code.has_value();
}

}  // namespace

Target cacheTarget() { return {"cache", seeds, run}; }

}  // namespace swivel::fuzz
