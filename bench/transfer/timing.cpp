#include "bench/transfer/timing.hpp"

#include <sched.h>

#include <chrono>
#include <cstring>
#include <limits>
#include <thread>

namespace swivel::bench {
namespace {

using Clock = std::chrono::steady_clock;

std::vector<int> allowedCpus() {
  cpu_set_t allowed;
  sched_getaffinity(0, sizeof allowed, &allowed);
  std::vector<int> cpus;
  for (int cpu = 0; cpu < CPU_SETSIZE; ++cpu) {
    if (CPU_ISSET(cpu, &allowed)) cpus.push_back(cpu);
  }
  return cpus;
}

// New threads would otherwise often start on the same CPU.
void pinTo(int cpu) {
  cpu_set_t only;
  CPU_ZERO(&only);
  CPU_SET(cpu, &only);
  sched_setaffinity(0, sizeof only, &only);
}

}  // namespace

Workload submission(const client::Device& device, int count, FunctionRef<void(VkCommandBuffer, int)> record) {
  const auto commands = std::make_shared<client::Commands>(device);
  for (int index = 0; index < count; ++index) {
    record(*commands, index);
    client::barrier(*commands);
  }
  client::check(commands->end(), "record a transfer");
  return {[commands] { commands->submitAndWait(); }, count};
}

Workload memcpyOnAllCores(std::vector<HostCopy> copies) {
  const auto copyShare = [copies](int cpu, size_t share, size_t shares) {
    pinTo(cpu);
    for (const auto& [from, to] : copies) {
      const size_t start = from.size() * share / shares;
      std::memcpy(&to[start], &from[start], from.size() * (share + 1) / shares - start);
    }
  };
  const auto run = [copyShare, cpus = allowedCpus()] {
    std::vector<std::jthread> threads;
    for (size_t i = 0; i < cpus.size(); ++i) threads.emplace_back(copyShare, cpus[i], i, cpus.size());
  };
  return {run, int(copies.size())};
}

double timeOnce(const Workload& workload) {
  const auto start = Clock::now();
  workload.run();
  return std::chrono::duration<double, std::milli>(Clock::now() - start).count() / workload.count;
}

std::vector<double> race(const std::vector<Workload>& workloads) {
  constexpr int kFewestRounds = 4;
  const auto deadline = Clock::now() + std::chrono::milliseconds(200) * workloads.size();
  std::vector<double> best(workloads.size(), std::numeric_limits<double>::infinity());
  for (int round = 0; round < kFewestRounds || Clock::now() < deadline; ++round) {
    for (size_t i = 0; i < workloads.size(); ++i) best[i] = std::min(best[i], timeOnce(workloads[i]));
  }
  return best;
}

}  // namespace swivel::bench
