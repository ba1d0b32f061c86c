// The limits that Linux's control groups put on this process, as a container's are.
#pragma once

#include <cstdint>
#include <limits>
#include <string>

namespace swivel::os {

inline constexpr uint64_t kUnlimited = std::numeric_limits<uint64_t>::max();

// Each is the tightest of the process's own group and the groups above it, in cgroup v1 or v2.
struct CgroupLimits {
  // The CPU quota, rounded up.
  uint64_t cpus = kUnlimited;
  uint64_t memoryBytes = kUnlimited;
  // How many more threads may start.
  uint64_t spareThreads = kUnlimited;
};

// `root` is the folder that holds /proc and /sys. A file that is missing or makes no sense sets no limit.
CgroupLimits readCgroupLimits(const std::string& root = "");

}  // namespace swivel::os
