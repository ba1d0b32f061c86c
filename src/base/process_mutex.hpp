#pragma once

#include <mutex>

namespace swivel {

// A mutex for state that a child of fork() still uses. fork() waits until it is free, since the thread that holds it
// would not exist in the child. So hold it briefly. Make it when the library loads, never in a function's static
// variable: its constructor waits for a fork(), whose child would find that variable for ever being initialised.
class ProcessMutex : public std::mutex {
 public:
  ProcessMutex();
  ~ProcessMutex();

 private:
  static void lockAll();
  static void unlockAll();
  static void unlockUpTo(const ProcessMutex* end);

  ProcessMutex* next_ = nullptr;
};

}  // namespace swivel
