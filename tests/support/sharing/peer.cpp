// The other process of the tests of sharing. Its arguments are a manifest, a mode, and inherited file descriptors.
#include <cstdio>
#include <cstdlib>

#include "tests/support/sharing/sharing.hpp"
#include "tools/lib/client/commands.hpp"

namespace {

using namespace swivel;
using test::SemaphoreType;

// At each odd value of the timeline, its queue copies the memory's first word to the second, and signals the next.
void echo(const test::SharingDevice& device, int memoryFile, int timelineFile, int rounds) {
  const auto memory = device.importMemory(memoryFile, 8);
  const auto buffer = device.bufferIn(memory, 8);
  const auto timeline = device.importSemaphore(SemaphoreType::Timeline, timelineFile);
  const client::Commands commands(device);
  const VkBufferCopy region{0, 4, 4};
  vkCmdCopyBuffer(commands, buffer, buffer, 1, &region);
  client::barrier(commands);
  client::check(commands.end(), "record a copy");
  for (uint64_t round = 0; round < uint64_t(rounds); ++round) {
    device.submit({timeline, 2 * round + 1, commands, timeline, 2 * round + 2});
  }
  client::check(vkQueueWaitIdle(device.queue()), "finish");
}

// Ends with signals of the semaphore and the fence still queued.
[[noreturn]] void abandon(const test::SharingDevice& device, int semaphoreFile, int fenceFile) {
  const auto never = device.semaphore(SemaphoreType::Timeline, false);
  const auto semaphore = device.importSemaphore(SemaphoreType::Binary, semaphoreFile);
  const auto fence = device.importFence(fenceFile);
  device.submit({.wait = never, .waitValue = 1, .signal = semaphore, .fence = fence});
  std::_Exit(0);
}

}  // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string> arguments(argv, argv + argc);
  const auto number = [&](size_t index) { return std::stoi(arguments.at(index)); };
  const test::SharingDevice device(arguments.at(1));
  if (arguments.at(2) == "abandon") abandon(device, number(3), number(4));
  echo(device, number(3), number(4), number(5));
} catch (const std::exception& error) {
  std::fprintf(stderr, "sharing-peer: %s\n", error.what());
  return 1;
}
