#include "tests/robustness/reliability/support/child.hpp"

#include <gtest/gtest.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>

#include "tests/robustness/reliability/support/workloads.hpp"

namespace swivel::test {
namespace {

[[noreturn]] void runAndExit(FunctionRef<uint64_t()> body, uint64_t& result) {
  // Only a hang takes this long.
  alarm(isThorough() ? 7200 : 600);
  const int earlierFailures = testing::UnitTest::GetInstance()->current_test_info()->result()->total_part_count();
  try {
    result = body();
  } catch (const std::exception& error) {
    ADD_FAILURE() << error.what();
  }
  std::exit(testing::UnitTest::GetInstance()->current_test_info()->result()->total_part_count() != earlierFailures);
}

}  // namespace

uint64_t resultInChild(FunctionRef<uint64_t()> body) {
  static auto* const result = static_cast<uint64_t*>(
      mmap(nullptr, sizeof(uint64_t), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0));
  *result = 0;
  compileWorkloads();
  std::fflush(nullptr);
  const pid_t child = fork();
  if (child == 0) runAndExit(body, *result);
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0) << "the child process " << (WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "failed");
  return *result;
}

void inChild(FunctionRef<void()> body) {
  resultInChild([&] {
    body();
    return uint64_t{0};
  });
}

int threadCount() { return int(std::distance(std::filesystem::directory_iterator("/proc/self/task"), {})); }

bool isThorough() { return std::getenv("SWIVEL_TEST_THOROUGH") != nullptr; }

}  // namespace swivel::test
