// How much of the machine this process may use, under its affinity, its cgroups and its ulimits.
#pragma once

#include <cstdint>

#include "base/os/cgroup.hpp"

namespace swivel::os {

int usableCpus();
uint64_t usableMemoryBytes();

// At least this many more threads could start now. It may be far too low under `ulimit -u`.
uint64_t spareThreads();
// `ulimit -v`, or kUnlimited.
uint64_t addressSpaceLimit();
// What is left under `ulimit -v` and `ulimit -d`, or kUnlimited.
uint64_t spareAddressBytes();
// What could be allocated now without swapping or passing those limits, or kUnlimited if that is unknown.
uint64_t spareMemoryBytes();
// What is left under vm.max_map_count, or kUnlimited if that is unknown. It takes time for each mapping.
uint64_t spareMappings();

}  // namespace swivel::os
