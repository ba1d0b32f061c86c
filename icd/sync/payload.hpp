#pragma once

#include <atomic>
#include <memory>

#include "base/os/shared_memory.hpp"

namespace swivel::icd {

// The state of a fence or a semaphore: a value that signals raise. A shared one lives in memory that other devices and
// processes map too. It has no lock there and holds no address, so a peer can neither block nor crash this process.
class Payload {
 public:
  explicit Payload(uint64_t value) : own_{value, value} {}
  explicit Payload(os::SharedMemory memory);
  // `kind` tells the payloads of different objects apart. Fails with VK_ERROR_OUT_OF_HOST_MEMORY.
  static std::shared_ptr<Payload> makeShared(const char* kind, uint64_t value);
  // Null unless the descriptor is that of such a payload. The caller keeps the descriptor.
  static std::shared_ptr<Payload> open(const char* kind, int descriptor);

  bool isShared() const { return shared_ != nullptr; }
  const os::SharedMemory& memory() const { return memory_; }

  uint64_t value() const { return counters().value; }
  // These two are for binary semaphores: the values of the latest signal to be submitted, and of a new one.
  uint64_t latestSignal() const { return counters().signalsSubmitted; }
  uint64_t nextSignal() { return ++counters().signalsSubmitted; }
  // These two need the device's monitor.
  void raiseTo(uint64_t value);
  void reset();

  // Notes that a queue of this process will raise it to `value`.
  void promise(uint64_t value);
  // Makes the next promised signal if its process has ended, as a kernel does for the work of a lost GPU context.
  void signalIfAbandoned();

  // For shared payloads. The count rises with each signal and each wake().
  uint32_t wakeCount() const;
  void wake();
  // False if the time ran out.
  bool sleep(uint32_t wakeCount, uint64_t nanoseconds) const;

 private:
  struct Counters {
    std::atomic<uint64_t> value;
    std::atomic<uint64_t> signalsSubmitted;
  };
  struct Shared;

  Counters& counters() const { return *counters_; }

  Counters own_{};
  os::SharedMemory memory_;
  Shared* shared_ = nullptr;
  Counters* counters_ = &own_;
};

// A value that is waited for or signalled. It keeps its payload, which an import may take from the object.
struct SyncPoint {
  std::shared_ptr<Payload> payload;
  uint64_t value = 0;
};

}  // namespace swivel::icd
