#pragma once

#include <functional>
#include <span>
#include <vector>

#include "tools/lib/client/commands.hpp"

namespace swivel::bench {

// Does `count` operations, one after another, each time it is called.
struct Workload {
  std::function<void()> run;
  int count = 1;
};

// One submission of record(commands, 0) to record(commands, count - 1), with barriers between them.
Workload submission(const client::Device& device, int count, FunctionRef<void(VkCommandBuffer, int)> record);

struct HostCopy {
  std::span<const uint8_t> from;
  std::span<uint8_t> to;
};

// Every CPU that the process may use takes an equal share of each copy.
Workload memcpyOnAllCores(std::vector<HostCopy> copies);

// In milliseconds for one operation.
double timeOnce(const Workload& workload);

// The best milliseconds for one operation of each workload. They take turns, so that all meet the same conditions.
std::vector<double> race(const std::vector<Workload>& workloads);

}  // namespace swivel::bench
