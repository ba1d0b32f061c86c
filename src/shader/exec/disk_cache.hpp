// Compiled code, kept between processes.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/hash.hpp"

namespace swivel::shader {

// One file an entry: its bytes, then a checksum. The entries are run as code, so the folder is used only if nobody else
// can write to it. Any failure is a miss.
class DiskCache {
 public:
  DiskCache(std::string folder, uint64_t capacityBytes) : folder_(std::move(folder)), capacityBytes_(capacityBytes) {}

  std::optional<std::string> find(Digest key) const;
  // Over the capacity, drops the entries that have gone unused for longest.
  void add(Digest key, std::string_view bytes) const;
  std::string pathOf(Digest key) const;

 private:
  bool isPrivate() const;
  void trim() const;

  std::string folder_;
  uint64_t capacityBytes_;
};

// Differs between any two builds of the driver. Empty if the linker left no build ID.
std::optional<Digest> buildDigest();

}  // namespace swivel::shader
