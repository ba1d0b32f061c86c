#include "base/process_mutex.hpp"

#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <thread>

namespace swivel {
namespace {

// Whichever order fork() takes them in, one round nests them the other way.
TEST(ProcessMutex, IsFreeInAChildAndGuardsAFinishedChange) {
  ProcessMutex pairs[2][2];
  for (const int outer : {0, 1}) {
    ProcessMutex* const mutexes = pairs[outer];
    std::atomic<bool> begun = false;
    std::atomic<bool> forked = false;
    bool finished = false;
    const std::jthread holder([&] {
      {
        const std::lock_guard first(mutexes[outer]);
        begun = true;
        std::this_thread::sleep_for(std::chrono::milliseconds(20));
        const std::lock_guard second(mutexes[1 - outer]);
        finished = true;
      }
      while (!forked) std::this_thread::yield();
    });
    while (!begun) std::this_thread::yield();
    const pid_t child = fork();
    if (child == 0) _exit(mutexes[0].try_lock() && mutexes[1].try_lock() && finished ? 0 : 1);
    forked = true;
    int status = -1;
    waitpid(child, &status, 0);
    EXPECT_EQ(status, 0);
  }
}

}  // namespace
}  // namespace swivel
