// Swivel leaves a process's signals and standard streams to the application.
#include <gtest/gtest.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string_view>
#include <tuple>

#include "tests/robustness/reliability/support/child.hpp"
#include "tests/robustness/reliability/support/workloads.hpp"

namespace swivel::test {
namespace {

namespace fs = std::filesystem;
using client::Device;

struct TemporaryFolder {
  TemporaryFolder() { fs::create_directory(path); }
  ~TemporaryFolder() { fs::remove_all(path); }
  const fs::path path = fs::temp_directory_path() / ("swivel-process-test-" + std::to_string(getpid()));
};

std::string textOf(const fs::path& file) { return (std::ostringstream() << std::ifstream(file).rdbuf()).str(); }

// A process's signal goes to any thread that has not blocked it.
TEST(Process, ASignalThatTheApplicationBlocksWaitsForIt) {
  inChild([] {
    setenv("SWIVEL_THREADS", "3", 1);
    const Device device(workloadOptions());
    drawFrame(device, 0);
    sigset_t awaited;
    sigemptyset(&awaited);
    sigaddset(&awaited, SIGTERM);
    sigset_t before;
    pthread_sigmask(SIG_BLOCK, &awaited, &before);
    EXPECT_FALSE(sigismember(&before, SIGTERM));
    kill(getpid(), SIGTERM);
    drawFrame(device, 0);
    EXPECT_EQ(sigwaitinfo(&awaited, nullptr), SIGTERM);
  });
}

TEST(Process, ALimitOnTheSizeOfFilesCostsOnlyTheCache) {
  const TemporaryFolder folder;
  inChild([&] {
    setenv("SWIVEL_TIER", "compile", 1);
    setenv("SWIVEL_CACHE", folder.path.c_str(), 1);
    const rlimit nothing{};
    setrlimit(RLIMIT_FSIZE, &nothing);
    computeSums(Device(workloadOptions()), 0);
  });
  EXPECT_TRUE(fs::is_empty(folder.path));
}

TEST(Process, WhatIsPrintedToAClosedStreamStaysOutOfDumpsAndTraces) {
  static constexpr std::string_view kStray = "stray words";
  const TemporaryFolder folder;
  inChild([&] {
    setenv("SWIVEL_DUMP", folder.path.c_str(), 1);
    setenv("SWIVEL_TRACE", (folder.path / "trace").c_str(), 1);
    setenv("SWIVEL_TRACE_PIXEL", "0,0", 1);
    for (int stream = 0; stream <= STDERR_FILENO; ++stream) close(stream);
    drawPixel(Device(workloadOptions()), 0);
    for (int stream = 0; stream <= STDERR_FILENO; ++stream) std::ignore = write(stream, kStray.data(), kStray.size());
  });
  for (const char* name : {"manifest.json", "trace"}) {
    const std::string text = textOf(folder.path / name);
    EXPECT_TRUE(text.starts_with('{')) << name;
    EXPECT_EQ(text.find(kStray), std::string::npos) << name;
  }
}

}  // namespace
}  // namespace swivel::test
