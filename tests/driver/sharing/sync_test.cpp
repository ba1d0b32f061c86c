// Fences and semaphores that two devices, or two processes, share.
#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <unistd.h>

#include <filesystem>
#include <future>

#include "tests/driver/sharing/sharing_test.hpp"

namespace swivel::test {
namespace {

constexpr SemaphoreType kBinary = SemaphoreType::Binary;
constexpr SemaphoreType kTimeline = SemaphoreType::Timeline;

size_t openFileCount() {
  return std::distance(std::filesystem::directory_iterator("/proc/self/fd"), std::filesystem::directory_iterator());
}

// Hands the two descriptors to tests/support/sharing/peer.cpp.
std::FILE* startPeer(const std::string& mode, int one, int other, int rounds = 0) {
  for (const int file : {one, other}) fcntl(file, F_SETFD, 0);
  const std::string folder = std::filesystem::read_symlink("/proc/self/exe").parent_path();
  const std::string command =
      fmt::format("exec '{}/sharing-peer' '{}' {} {} {} {}", folder, testedManifest(), mode, one, other, rounds);
  std::FILE* peer = popen(command.c_str(), "r");
  for (const int file : {one, other}) close(file);
  return peer;
}

TEST_F(Sharing, ABinarySemaphoreHoldsAnotherDevicesQueueBackEachTime) {
  const auto gate = first.semaphore(kTimeline, false);
  const auto exported = first.semaphore(kBinary, true);
  const auto imported = second.importSemaphore(kBinary, first.descriptorOf(exported));
  for (uint64_t round = 1; round <= 3; ++round) {
    const auto done = second.fence(false);
    first.submit({.wait = gate, .waitValue = round, .signal = exported});
    second.submit({.wait = imported, .fence = done});
    EXPECT_EQ(waitFor(second, done, kMoment), VK_TIMEOUT);
    first.signal(gate, round);
    EXPECT_EQ(waitFor(second, done, kPatience), VK_SUCCESS);
  }
  vkDeviceWaitIdle(first);
}

TEST_F(Sharing, ATemporarySemaphorePayloadLastsForOneWait) {
  const auto gate = first.semaphore(kTimeline, false);
  const auto blocked = first.semaphore(kBinary, true);
  const auto semaphore = second.importSemaphore(kBinary, first.descriptorOf(blocked));
  const auto signaled = first.semaphore(kBinary, true);
  first.submit({.signal = signaled});
  first.submit({.wait = gate, .waitValue = 1, .signal = blocked});
  second.importInto(semaphore, first.descriptorOf(signaled), true);

  const auto early = second.fence(false);
  const auto late = second.fence(false);
  second.submit({.wait = semaphore, .fence = early});
  second.submit({.wait = semaphore, .fence = late});
  EXPECT_EQ(waitFor(second, early, kPatience), VK_SUCCESS);
  EXPECT_EQ(waitFor(second, late, kMoment), VK_TIMEOUT);
  first.signal(gate, 1);
  EXPECT_EQ(waitFor(second, late, kPatience), VK_SUCCESS);
  vkDeviceWaitIdle(first);
}

TEST_F(Sharing, AFenceIsSignalledAndResetOnBothDevices) {
  const auto exported = first.fence(true);
  const auto imported = second.importFence(first.descriptorOf(exported));
  for (int round = 0; round < 2; ++round) {
    EXPECT_EQ(waitFor(second, imported, kMoment), VK_TIMEOUT);
    first.submit({.fence = exported});
    EXPECT_EQ(waitFor(second, imported, kPatience), VK_SUCCESS);
    vkResetFences(second, 1, imported.address());
    EXPECT_EQ(vkGetFenceStatus(first, exported), VK_NOT_READY);
  }
}

TEST_F(Sharing, ResettingAFenceEndsATemporaryImportAndLeavesThatPayloadAlone) {
  const auto exported = first.fence(true);
  first.submit({.fence = exported});
  const auto fence = second.fence(false);
  second.importInto(fence, first.descriptorOf(exported), true);
  EXPECT_EQ(waitFor(second, fence, kPatience), VK_SUCCESS);
  vkResetFences(second, 1, fence.address());
  EXPECT_EQ(vkGetFenceStatus(second, fence), VK_NOT_READY);
  EXPECT_EQ(vkGetFenceStatus(first, exported), VK_SUCCESS);
}

TEST_F(Sharing, AnyOfSeveralSharedAndLocalTimelinesEndsAWait) {
  const std::array exported{first.semaphore(kTimeline, true), first.semaphore(kTimeline, true)};
  const std::array waited{second.importSemaphore(kTimeline, first.descriptorOf(exported[0])),
                          second.importSemaphore(kTimeline, first.descriptorOf(exported[1])),
                          second.semaphore(kTimeline, false)};
  const std::vector<VkSemaphore> all(waited.begin(), waited.end());
  for (uint64_t index = 0; index < all.size(); ++index) {
    EXPECT_EQ(second.wait(all, index + 1, kMoment), VK_TIMEOUT);
    auto wait = std::async(std::launch::async, [&] { return second.wait(all, index + 1, kPatience); });
    EXPECT_EQ(wait.wait_for(std::chrono::nanoseconds(kMoment)), std::future_status::timeout);
    if (index < exported.size()) {
      first.signal(exported[index], index + 1);
    } else {
      second.signal(waited[index], index + 1);
    }
    EXPECT_EQ(wait.get(), VK_SUCCESS);
  }
}

TEST_F(Sharing, AnImportedPayloadOutlivesItsExporterAndCanBeExportedAgain) {
  client::Owned<VkSemaphore> imported;
  {
    const SharingDevice gone(testedManifest());
    const auto exported = gone.semaphore(kTimeline, true);
    gone.signal(exported, 7);
    imported = first.importSemaphore(kTimeline, gone.descriptorOf(exported));
  }
  const auto again = second.importSemaphore(kTimeline, first.descriptorOf(imported));
  uint64_t value = 0;
  vkGetSemaphoreCounterValue(second, again, &value);
  EXPECT_EQ(value, 7U);
}

TEST_F(Sharing, NoFileDescriptorIsLeftOpen) {
  const auto share = [&] {
    const auto semaphore = first.semaphore(kBinary, true);
    const auto fence = first.fence(true);
    const auto memory = first.exportableMemory(64);
    const auto imported = second.importSemaphore(kBinary, first.descriptorOf(semaphore));
    second.importInto(imported, first.descriptorOf(semaphore), true);
    const auto importedFence = second.importFence(first.descriptorOf(fence));
    second.importMemory(first.descriptorOf(memory), 64);
    first.submit({.signal = semaphore});
    second.submit({.wait = imported, .fence = importedFence});
    EXPECT_EQ(waitFor(first, fence, kPatience), VK_SUCCESS);
    for (const VkDevice device : {VkDevice(first), VkDevice(second)}) vkDeviceWaitIdle(device);
  };
  share();
  const size_t before = openFileCount();
  share();
  EXPECT_EQ(openFileCount(), before);
}

TEST_F(Sharing, AWrongFileDescriptorIsRefusedAndStaysOpen) {
  const int unsealed = memfd_create("foreign", 0);
  ASSERT_EQ(ftruncate(unsealed, 4096), 0);
  const int binary = first.descriptorOf(first.semaphore(kBinary, true));
  for (const int file : {-1, 1 << 20, open("/dev/null", O_RDONLY), unsealed, binary}) {
    const bool wasOpen = fcntl(file, F_GETFD) >= 0;
    EXPECT_EQ(resultOf([&] { second.importSemaphore(kTimeline, file); }), VK_ERROR_INVALID_EXTERNAL_HANDLE);
    EXPECT_EQ(resultOf([&] { second.importFence(file); }), VK_ERROR_INVALID_EXTERNAL_HANDLE);
    EXPECT_EQ(resultOf([&] { second.importMemory(file, 64); }), VK_ERROR_INVALID_EXTERNAL_HANDLE);
    EXPECT_EQ(close(file) == 0, wasOpen);
  }
}

TEST_F(Sharing, ExportingWhatIsNotExportableGetsAMessage) {
  EXPECT_LT(resultOf([&] { first.descriptorOf(first.semaphore(kBinary, false)); }), 0);
  EXPECT_LT(resultOf([&] { first.descriptorOf(first.fence(false)); }), 0);
  EXPECT_LT(resultOf([&] { first.descriptorOf(first.allocate({64, 1, 1})); }), 0);
  EXPECT_EQ(first.takeMessages().size(), 3U);
}

TEST_F(Sharing, TwoProcessesTakeTurnsOnOneBuffer) {
  constexpr uint32_t kRounds = 200;
  const auto memory = first.exportableMemory(8);
  const auto timeline = first.semaphore(kTimeline, true);
  uint32_t* words = first.wordsOf(memory);
  std::FILE* peer = startPeer("echo", first.descriptorOf(memory), first.descriptorOf(timeline), kRounds);
  for (uint64_t round = 0; round < kRounds; ++round) {
    words[0] = 1000 + round;
    first.signal(timeline, 2 * round + 1);
    ASSERT_EQ(first.wait({timeline}, 2 * round + 2, kPatience), VK_SUCCESS);
    EXPECT_EQ(words[1], 1000 + round);
  }
  EXPECT_EQ(pclose(peer), 0);
}

TEST_F(Sharing, TheQueuedSignalsOfAProcessThatEndsStillCome) {
  const auto semaphore = first.semaphore(kBinary, true);
  const auto fence = first.fence(true);
  ASSERT_EQ(pclose(startPeer("abandon", first.descriptorOf(semaphore), first.descriptorOf(fence))), 0);
  const auto done = first.fence(false);
  first.submit({.wait = semaphore, .fence = done});
  EXPECT_EQ(waitFor(first, done, kPatience), VK_SUCCESS);
  EXPECT_EQ(waitFor(first, fence, kPatience), VK_SUCCESS);
  vkResetFences(first, 1, fence.address());
  EXPECT_EQ(waitFor(first, fence, kMoment), VK_TIMEOUT) << "each signal comes once";
}

}  // namespace
}  // namespace swivel::test
