#include "icd/inspect/check/sync_hooks.hpp"

#include "base/settings.hpp"
#include "icd/inspect/check/process_check.hpp"
#include "icd/inspect/inspector.hpp"
#include "icd/objects/capabilities.hpp"
#include "icd/objects/device.hpp"
#include "icd/sync/fence.hpp"
#include "icd/sync/queue.hpp"
#include "icd/wsi/swapchain.hpp"

namespace swivel::icd {
namespace {

using check::kEverything;
using check::Timeline;

// For an application that never waits. A wait for one that is dropped follows the next.
constexpr size_t kMostSignals = 4096;

// The submission that this thread runs.
thread_local const Submission* running = nullptr;

uint32_t familyOf(const Queue& queue) {
  const auto queues = queue.device().queues();
  size_t index = std::ranges::find(queues, &queue, &std::unique_ptr<Queue>::get) - queues.begin();
  uint32_t family = 0;
  for (; index >= kQueueFamilies[family].queueCount; ++family) index -= kQueueFamilies[family].queueCount;
  return family;
}

void addSignal(ProcessCheck& check, const SyncPoint& point, Signal signal) {
  // Another device or process may wait for it, and tell the application.
  if (point.payload->isShared()) return check.hostSaw(signal.clock);
  auto& [floor, byValue] = check.signals[point.payload];
  // A fence is reused.
  if (!byValue.empty() && byValue.rbegin()->first >= point.value) byValue.clear();
  const uint64_t before = std::min(point.payload->value(), point.value - 1);
  if (byValue.empty()) {
    floor = before;
  } else if (byValue.rbegin()->first < before) {
    // The host has signalled it since.
    byValue[before] = byValue.rbegin()->second;
  }
  byValue[point.value] = std::move(signal);
  while (byValue.size() > kMostSignals) byValue.erase(byValue.begin());
}

// The one that ends a wait for the point, or null if that is no longer in flight.
const Signal* findSignal(const ProcessCheck& check, const SyncPoint& point) {
  const auto signals = check.signals.find(point.payload);
  if (signals == check.signals.end() || point.value <= signals->second.floor) return nullptr;
  const auto& byValue = signals->second.byValue;
  const auto found = byValue.lower_bound(point.value);
  return found == byValue.end() ? &byValue.rbegin()->second : &found->second;
}

void wait(ProcessCheck& check, Timeline timeline, const SyncPoint& point, check::Stages stages) {
  const Signal* signal = findSignal(check, point);
  if (!signal) return;
  check.checker.timelines().wait(timeline, signal->clock);
  const check::Dependency half{.destination = {stages}, .awaits = signal->token, .isOfSemaphore = true};
  if (stages != 0) check.checker.synchronize(timeline, {&half, 1});
}

void hostWait(const SyncPoint& point) {
  if (point.payload->value() < point.value) return;
  const LockedCheck check;
  if (const Signal* signal = findSignal(*check, point)) check->hostSaw(check::Clock(signal->clock));
}

void useObjects(ProcessCheck& check, Timeline timeline, const Submission& submission) {
  const check::Use use{makeCommand("vkQueueSubmit", hostPosition()), timeline};
  for (const CommandBuffer* commands : submission.commandBuffers) {
    const TrackedObject* tracked = check.find(commands);
    if (!tracked) continue;
    check.checker.use(use, *tracked->object);
    for (const check::ObjectRef& object : tracked->recorded) check.checker.use(use, *object);
  }
  for (const SemaphoreOperation& each : submission.signals) check.use(use, each.semaphore);
  check.use(use, submission.fence);
  // Core Vulkan gives an application no way to learn that a present's waits have ended.
  for (const SemaphoreOperation& each : submission.waits) {
    if (each.stages != 0) check.use(use, each.semaphore);
  }
}

// The presentation engine reads each image on a timeline of its own.
void readForDisplay(ProcessCheck& check, const Image& image, const check::CommandRef& command, bool isPresent) {
  const check::Use use{.command = command,
                       .timeline = check.objects.at(&image).presentation,
                       .scope = {VK_PIPELINE_STAGE_2_HOST_BIT, VK_ACCESS_2_HOST_READ_BIT},
                       .role = check::Use::Role::Presentation,
                       .operation = check.nextNumber(),
                       .family = runningQueue().family};
  const image::Surface surface = image.layout().surface(VK_IMAGE_ASPECT_COLOR_BIT, 0);
  const auto box = check::TexelBox::of(surface, rectOf(surface));
  const check::LayoutClaim claim{&image.layout(), VK_IMAGE_ASPECT_COLOR_BIT,
                                 isPresent ? VK_IMAGE_LAYOUT_PRESENT_SRC_KHR : VK_IMAGE_LAYOUT_UNDEFINED};
  check.checker.access(use, {box.slices(), claim});
  if (!isPresent) return;
  box.forEachPlane([&](const check::Footprint& plane) { check.checker.consume(use, {plane, claim}, "are presented"); });
}

}  // namespace

void checkBeginSubmission(const Queue& queue, const Submission& submission) {
  if (!settings().check) return;
  const LockedCheck check;
  Timeline& timeline = check->queues[&queue];
  if (timeline == check::kHost) timeline = check->checker.timelines().add();
  runningQueue() = {timeline, familyOf(queue), submission.number};
  running = &submission;
  check->checker.host().pause();
  for (const SemaphoreOperation& each : submission.waits) wait(*check, timeline, each.point, each.stages);
  useObjects(*check, timeline, submission);
}

void checkEndSubmission(const Submission& submission) {
  if (!settings().check) return;
  const LockedCheck check;
  const Timeline timeline = std::exchange(runningQueue(), {}).timeline;
  check->checker.host().endSubmission(timeline);
  for (const SemaphoreOperation& each : submission.signals) {
    addSignal(*check, each.point, check->signal(timeline, each.stages, true));
  }
  if (submission.fence) addSignal(*check, submission.fencePoint, {0, check->checker.timelines().clockOf(timeline)});
  check->checker.host().resume();
}

void checkHostWait(std::span<const VkFence> fences) {
  if (!settings().check) return;
  for (VkFence fence : fences) hostWait(objectOf(fence)->point());
}

void checkHostWait(const Semaphore& timeline, uint64_t value) {
  if (settings().check) hostWait({timeline.payload(), value});
}

void checkHostWait(const Queue& queue) {
  if (!settings().check) return;
  const LockedCheck check;
  const auto found = check->queues.find(&queue);
  if (found != check->queues.end()) check->hostSaw(check->checker.timelines().clockOf(found->second));
}

void checkHostWait(const Event& event) {
  if (!settings().check) return;
  const LockedCheck check;
  check->hostSaw(check->objects.at(&event).event.clock);
}

void checkHostWait(const QueryPool& pool, uint32_t first, uint32_t count) {
  if (!settings().check) return;
  const LockedCheck check;
  const auto& queries = check->objects.at(&pool).queries;
  check::Clock clock;
  for (auto query = queries.lower_bound(first); query != queries.end() && query->first - first < count; ++query) {
    clock[query->second.timeline] = std::max(clock[query->second.timeline], query->second.sequence);
  }
  check->hostSaw(clock);
}

std::function<void()> checkPresentTask(const VkPresentInfoKHR& info) {
  if (!settings().check) return {};
  std::vector<const Image*> images;
  for (uint32_t index = 0; index < info.swapchainCount; ++index) {
    images.push_back(&objectOf(info.pSwapchains[index])->image(info.pImageIndices[index]));
  }
  return [images] {
    const LockedCheck check;
    Position position = upcomingPosition();
    for (const Image* image : images) {
      // A present that is rejected does not keep its swapchain.
      const TrackedObject* tracked = check->find(image);
      if (!tracked || tracked->object->destroyer) continue;
      for (const SemaphoreOperation& each : running->waits) {
        wait(*check, tracked->presentation, each.point, kEverything.stages);
      }
      readForDisplay(*check, *image, makeCommand("vkQueuePresentKHR", position), true);
      ++position.frame;
      ++position.command;
    }
  };
}

void checkAcquire(const Image& image, const SyncObject* semaphore, const SyncObject* fence) {
  if (!settings().check) return;
  const LockedCheck check;
  Timeline& timeline = check->objects.at(&image).presentation;
  // Even at first the image is not free until the signal, so that a short run shows the same hazards as a long one.
  if (timeline == check::kHost) {
    timeline = check->checker.timelines().add();
    readForDisplay(*check, image, makeCommand("vkAcquireNextImageKHR", hostPosition()), false);
  }
  const Signal signal = check->signal(timeline, kEverything.stages, true);
  for (const SyncObject* each : {semaphore, fence}) {
    if (each) addSignal(*check, {each->payload(), 1}, signal);
  }
}

}  // namespace swivel::icd
