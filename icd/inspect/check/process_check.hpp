// All that the checks know of this process's objects, memory and queues.
#pragma once

#include <deque>
#include <map>
#include <mutex>
#include <unordered_map>

#include "check/texels.hpp"
#include "icd/handles.hpp"

namespace swivel::icd {

class Payload;
class SyncObject;

// The first half of a semaphore's, a fence's or an event's dependency.
struct Signal {
  check::Token token = 0;
  check::Clock clock;
};

struct TrackedObject {
  check::ObjectRef object;
  // The command that destroys it, and about how much memory it holds until it leaves the quarantine.
  const char* destructor = "";
  size_t bytes = 0;
  // The parts of it that commands and descriptors point to.
  std::vector<const void*> aliases;

  // Each class uses at most one of the rest.
  DeviceMemory* memory = nullptr;
  check::AllocationRef allocation;
  std::vector<check::Binding> bindings;
  const ImageView* view = nullptr;
  // What a command buffer was recorded with, and holds no pointer to.
  std::vector<check::ObjectRef> recorded;
  const SyncObject* sync = nullptr;
  Signal event;
  // When each query last got its result.
  std::map<uint32_t, check::Stamp> queries;
  // Of a swapchain's image.
  check::Timeline presentation = check::kHost;
};

struct ProcessCheck {
  struct Quarantined {
    void* object;
    void (*release)(void*);
  };
  // Those signals of a payload that are in flight, by value. A wait for `floor` or less follows none of them.
  struct Signals {
    uint64_t floor = 0;
    std::map<uint64_t, Signal> byValue;
  };

  // By an object's address or one of its aliases. Null for any other.
  TrackedObject* find(const void* address);
  void use(const check::Use& use, const void* address);
  check::Sequence nextNumber() { return checker.timelines().next(check::kHost).sequence; }
  Signal signal(check::Timeline timeline, check::Stages stages, bool isOfSemaphore);
  // The application now knows that this much has ended.
  void hostSaw(const check::Clock& clock);

  check::Checker checker;
  std::unordered_map<const void*, TrackedObject> objects;
  std::unordered_map<const void*, const void*> aliases;
  std::deque<Quarantined> quarantine;
  size_t quarantinedBytes = 0;
  // Some pipeline reads its input attachments in rasterisation order. Which one is bound is not followed.
  bool ordersInputs = false;
  std::unordered_map<const Queue*, check::Timeline> queues;
  std::map<std::weak_ptr<Payload>, Signals, std::owner_less<>> signals;
};

// Holds the process's one lock. No command may run, and no monitor be entered, while this exists.
class LockedCheck {
 public:
  LockedCheck();

  ProcessCheck& operator*() const { return check_; }
  ProcessCheck* operator->() const { return &check_; }

 private:
  ProcessCheck& check_;
  std::lock_guard<std::mutex> lock_;
};

// While one exists, the driver may touch mapped memory and change what is known of it.
class HostPause {
 public:
  explicit HostPause(ProcessCheck& check) : host_(check.checker.host()) { host_.pause(); }
  HostPause(const HostPause&) = delete;
  ~HostPause() { host_.resume(); }

 private:
  check::HostAccesses& host_;
};

// What this thread is running. Outside a submission it is the host's.
struct RunningQueue {
  check::Timeline timeline = check::kHost;
  uint32_t family = VK_QUEUE_FAMILY_IGNORED;
  uint64_t submission = 0;
};
RunningQueue& runningQueue();

check::CommandRef makeCommand(const char* name, Position position = {});

}  // namespace swivel::icd
