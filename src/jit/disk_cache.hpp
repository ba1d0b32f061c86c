// Compiled code, kept between processes.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/hash.hpp"

namespace swivel::jit {

// An entry is its code, then a checksum of the code and the key.
std::string encodeCacheEntry(Digest key, std::string_view code);
// Empty if the entry is damaged, or belongs to another key.
std::optional<std::string> decodeCacheEntry(Digest key, std::string_view entry);

// One file an entry, written under another name and then renamed. Any failure is a miss.
class DiskCache {
 public:
  DiskCache(std::string folder, uint64_t capacityBytes) : folder_(std::move(folder)), capacityBytes_(capacityBytes) {}

  std::optional<std::string> find(Digest key) const;
  // Cheaper than find(), and may be wrong.
  bool mayHold(Digest key) const;
  // Over the capacity, drops the entries that have gone unused for longest.
  void add(Digest key, std::string_view bytes) const;
  std::string pathOf(Digest key) const;

 private:
  bool isPrivate() const;
  void trim() const;

  std::string folder_;
  uint64_t capacityBytes_;
};

}  // namespace swivel::jit
