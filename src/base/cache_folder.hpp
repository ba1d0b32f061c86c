// The folder that holds compiled code between processes.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace swivel {

inline constexpr uint64_t kCacheCapacityBytes = uint64_t{64} << 20;
// Starts the name of every file that the cache has ever written. Other files are left alone.
inline constexpr std::string_view kCacheFilePrefix = "routine-";

struct CacheFile {
  std::string path;
  uint64_t bytes = 0;
  std::chrono::nanoseconds lastUsed{};
};

// Includes the entries of other builds, and any that a killed process left unfinished.
std::vector<CacheFile> listCacheFiles(const std::string& folder);

struct CacheStatus {
  size_t entries = 0;
  uint64_t bytes = 0;
  uint64_t capacityBytes = kCacheCapacityBytes;
  // Why no code can be added. Empty if the folder is in use, or can be made.
  std::string problem;
};

// Creates nothing.
CacheStatus inspectCache(const std::string& folder);

}  // namespace swivel
