#include "icd/sync/payload.hpp"

#include <array>

#include "base/log.hpp"
#include "base/os/futex.hpp"
#include "base/os/peer.hpp"
#include "icd/failure.hpp"

namespace swivel::icd {

// All zeros is a payload whose value is 0.
struct Payload::Shared {
  struct Promise {
    std::atomic<uint64_t> value;
    std::atomic<os::PeerId> process;
  };
  static_assert(std::atomic<uint64_t>::is_always_lock_free);

  Counters counters;
  std::atomic<uint32_t> wakeCount;
  std::atomic<uint32_t> promiseCount;
  // A ring of the latest ones.
  std::array<Promise, 32> promises;
};

Payload::Payload(os::SharedMemory memory)
    : memory_(std::move(memory)),
      shared_(reinterpret_cast<Shared*>(memory_.bytes().data())),
      counters_(&shared_->counters) {}

std::shared_ptr<Payload> Payload::makeShared(const char* kind, uint64_t value) {
  os::SharedMemory memory(kind, sizeof(Shared));
  if (!memory) {
    log(LogLevel::Warning, "an exportable fence or semaphore needs a file descriptor and a page; check `ulimit -n`");
    throw Failure{VK_ERROR_OUT_OF_HOST_MEMORY};
  }
  auto payload = std::make_shared<Payload>(std::move(memory));
  payload->counters().value = value;
  return payload;
}

std::shared_ptr<Payload> Payload::open(const char* kind, int descriptor) {
  os::SharedMemory memory = os::SharedMemory::open(kind, descriptor);
  return memory.bytes().size() == sizeof(Shared) ? std::make_shared<Payload>(std::move(memory)) : nullptr;
}

void Payload::raiseTo(uint64_t value) {
  uint64_t before = counters().value;
  while (before < value && !counters().value.compare_exchange_weak(before, value)) {
  }
  if (shared_) wake();
}

void Payload::reset() {
  // Promises that were kept would look open again.
  if (shared_) {
    for (Shared::Promise& promise : shared_->promises) promise.value = 0;
  }
  counters().value = 0;
}

void Payload::promise(uint64_t value) {
  if (!shared_) return;
  Shared::Promise& promise = shared_->promises[shared_->promiseCount++ % shared_->promises.size()];
  // A reader that sees the new value must not see the old process.
  promise.process = 0;
  promise.value = value;
  promise.process = os::ownPeerId();
}

void Payload::signalIfAbandoned() {
  const uint64_t now = value();
  uint64_t next = 0;
  os::PeerId process = 0;
  for (const Shared::Promise& promise : shared_->promises) {
    const uint64_t promised = promise.value;
    if (promised <= now || (next != 0 && promised >= next)) continue;
    next = promised;
    process = promise.process;
  }
  // The process may have signalled just before it ended.
  if (!os::hasEnded(process) || value() >= next) return;
  log(LogLevel::Warning, "a process ended before it signalled a shared fence or semaphore, so Swivel signals it");
  raiseTo(next);
}

uint32_t Payload::wakeCount() const { return shared_->wakeCount; }

void Payload::wake() {
  ++shared_->wakeCount;
  os::wakeAll(shared_->wakeCount);
}

bool Payload::sleep(uint32_t wakeCount, uint64_t nanoseconds) const {
  return os::waitForChange(shared_->wakeCount, wakeCount, nanoseconds);
}

}  // namespace swivel::icd
