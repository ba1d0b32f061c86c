#include "icd/inspect/check/object_hooks.hpp"

#include "base/settings.hpp"
#include "icd/commands/accesses/families.hpp"
#include "icd/inspect/check/descriptor_budget.hpp"
#include "icd/inspect/check/places.hpp"
#include "icd/inspect/check/process_check.hpp"
#include "icd/inspect/inspector.hpp"
#include "icd/objects/buffer.hpp"
#include "icd/objects/descriptor_set.hpp"
#include "icd/objects/device.hpp"
#include "icd/objects/device_memory.hpp"
#include "icd/objects/image.hpp"
#include "icd/objects/views.hpp"
#include "icd/sync/fence.hpp"
#include "icd/sync/queue.hpp"

namespace swivel::icd {
namespace {

constexpr size_t kQuarantineBytes = size_t{32} << 20;
// What objects are taken to hold: most, and those with code or commands.
constexpr size_t kSmallObject = 2 << 10;
constexpr size_t kLargeObject = 64 << 10;

void track(const void* address, const char* type, TrackedObject tracked) {
  if (!settings().check) return;
  tracked.object = std::make_shared<check::Object>(check::Object{type});
  tracked.bytes = std::max(tracked.bytes, kSmallObject);
  const LockedCheck check;
  for (const void* alias : tracked.aliases) check->aliases[alias] = address;
  check->objects[address] = std::move(tracked);
}

void forget(ProcessCheck& check, const void* address) {
  const auto node = check.objects.extract(address);
  for (const void* alias : node.mapped().aliases) check.aliases.erase(alias);
  for (const check::Binding& binding : node.mapped().bindings) check.checker.unbind(binding);
  if (node.mapped().allocation) check.checker.remove(*node.mapped().allocation);
}

// The newest stays, however large, unless the limit is 0.
void shrinkQuarantine(size_t limit) {
  std::vector<ProcessCheck::Quarantined> released;
  for (const LockedCheck check; check->quarantinedBytes > limit && check->quarantine.size() > (limit == 0 ? 0 : 1);) {
    released.push_back(check->quarantine.front());
    check->quarantine.pop_front();
    check->quarantinedBytes -= check->objects.at(released.back().object).bytes;
    forget(*check, released.back().object);
  }
  for (const auto& [object, release] : released) release(object);
}

// Nothing is in flight on a device that is lost.
void endLostWork(ProcessCheck& check) {
  for (const auto& [queue, timeline] : check.queues) {
    if (queue->device().monitor().isLost()) check.hostSaw(check.checker.timelines().clockOf(timeline));
  }
}

// False if the object cannot be kept.
bool destroy(ProcessCheck& check, TrackedObject& tracked) {
  endLostWork(check);
  const check::CommandRef destroyer = makeCommand(tracked.destructor, hostPosition());
  check.checker.checkNotInFlight(*destroyer, *tracked.object);
  for (const check::Binding& binding : tracked.bindings) check.checker.destroy(*destroyer, binding);
  tracked.object->destroyer = destroyer;
  // A shared payload holds a file descriptor.
  if (tracked.sync) return !tracked.sync->payload()->isShared();
  if (!tracked.allocation) return true;
  const HostPause pause(check);
  check.checker.free(*destroyer, *tracked.allocation);
  // Its shadow takes an eighth as much again.
  const std::optional<size_t> held = tracked.memory->abandon();
  tracked.bytes += held.value_or(0) + tracked.memory->size() / 8;
  return held.has_value();
}

void reset(const void* object, const char* command) {
  const LockedCheck check;
  TrackedObject* tracked = check->find(object);
  if (!tracked) return;
  endLostWork(*check);
  check->checker.checkNotInFlight({command, hostPosition()}, *tracked->object);
  tracked->object->lastUse = {};
  tracked->recorded.clear();
}

void bind(const void* resource, check::Binding binding) {
  const LockedCheck check;
  TrackedObject& tracked = check->objects.at(resource);
  binding.object = tracked.object;
  tracked.bindings.push_back(binding);
  check->checker.bind(binding);
}

}  // namespace

void checkCreated(const Buffer& buffer) { track(&buffer, "VkBuffer", {.destructor = "vkDestroyBuffer"}); }
void checkCreated(const Event& event) { track(&event, "VkEvent", {.destructor = "vkDestroyEvent"}); }
void checkCreated(const Fence& fence) { track(&fence, "VkFence", {.destructor = "vkDestroyFence", .sync = &fence}); }
void checkCreated(const Image& image) { track(&image, "VkImage", {.destructor = "vkDestroyImage"}); }
void checkCreated(const QueryPool& pool) { track(&pool, "VkQueryPool", {.destructor = "vkDestroyQueryPool"}); }
void checkCreated(const RenderPass& pass) { track(&pass, "VkRenderPass", {.destructor = "vkDestroyRenderPass"}); }

void checkCreated(const CommandBuffer& commands) {
  track(&commands, "VkCommandBuffer",
        {.destructor = "vkFreeCommandBuffers or vkDestroyCommandPool", .bytes = kLargeObject});
}

void checkCreated(const Framebuffer& framebuffer) {
  track(&framebuffer, "VkFramebuffer", {.destructor = "vkDestroyFramebuffer"});
}

void checkCreated(const Semaphore& semaphore) {
  track(&semaphore, "VkSemaphore", {.destructor = "vkDestroySemaphore", .sync = &semaphore});
}

void checkCreated(const Pipeline& pipeline) {
  track(&pipeline, "VkPipeline", {.destructor = "vkDestroyPipeline", .bytes = kLargeObject});
}

void checkCreated(const ShaderObject& shader) {
  track(&shader, "VkShaderEXT", {.destructor = "vkDestroyShaderEXT", .bytes = kLargeObject});
}

void checkCreated(const BufferView& view) {
  if (!settings().check) return;
  track(&view, "VkBufferView", {.destructor = "vkDestroyBufferView", .aliases = {&view.forShaders()}});
}

void checkCreated(const Sampler& sampler) {
  if (!settings().check) return;
  track(&sampler, "VkSampler", {.destructor = "vkDestroySampler", .aliases = {&sampler.forShaders()}});
}

void checkCreated(const ImageView& view) {
  if (!settings().check) return;
  track(&view, "VkImageView",
        {.destructor = "vkDestroyImageView", .aliases = {&view.forShaders(), &view.forStorage()}, .view = &view});
}

void checkCreated(DescriptorSet& set) {
  if (!settings().check) return;
  const std::span<const std::byte> bytes = set.memory().bytes;
  track(&set, "VkDescriptorSet",
        {.destructor = "vkFreeDescriptorSets, vkResetDescriptorPool or vkDestroyDescriptorPool",
         .bytes = bytes.size(),
         .aliases = std::vector<const void*>(bytes.empty() ? 0 : 1, bytes.data())});
}

void checkCreated(DeviceMemory& memory) {
  if (!settings().check) return;
  track(&memory, "VkDeviceMemory", {.destructor = "vkFreeMemory", .memory = &memory});
  const LockedCheck check;
  TrackedObject& tracked = check->objects.at(&memory);
  const DeviceMemory::Options& options = memory.options();
  tracked.allocation = std::make_shared<check::Allocation>(
      tracked.object, check::Range::of(memory.data(), memory.size()),
      check::Allocation::Options{options.isZeroed, !options.isNonCoherent, options.isExternal, options.isSparse});
  check->checker.add(tracked.allocation);
}

bool quarantine(void* object, void (*release)(void*)) {
  if (!settings().check) return false;
  {
    const LockedCheck check;
    const auto found = check->objects.find(object);
    if (found == check->objects.end()) return false;
    TrackedObject& tracked = found->second;
    if (tracked.object->destroyer) {
      check->checker.use({makeCommand(tracked.destructor, hostPosition())}, *tracked.object);
      return true;
    }
    if (!destroy(*check, tracked)) {
      forget(*check, object);
      return false;
    }
    check->quarantine.push_back({object, release});
    check->quarantinedBytes += tracked.bytes;
  }
  shrinkQuarantine(kQuarantineBytes);
  return true;
}

void checkDestroyed(const Device& device) {
  if (!settings().check) return;
  {
    const LockedCheck check;
    // It reports the host's last reads, while the messengers still exist.
    const HostPause pause(*check);
    for (const auto& queue : device.queues()) {
      const auto node = check->queues.extract(queue.get());
      if (node) check->hostSaw(check->checker.timelines().clockOf(node.mapped()));
    }
  }
  reportFullPools();
  shrinkQuarantine(0);
}

void checkNamed(uint64_t handle, const char* name) {
  if (!settings().check) return;
  const LockedCheck check;
  if (TrackedObject* tracked = check->find(reinterpret_cast<const void*>(handle)))
    tracked->object->name = name ? name : "";
}

void checkReset(const CommandBuffer& commands) {
  if (settings().check) reset(&commands, "vkBeginCommandBuffer, vkResetCommandBuffer or vkResetCommandPool");
}

void checkReset(std::span<const VkFence> fences) {
  if (!settings().check) return;
  for (VkFence fence : fences) reset(objectOf(fence), "vkResetFences");
}

void checkBound(const Buffer& buffer) {
  if (!settings().check) return;
  bind(&buffer, {.range = check::Range::of(buffer.clamped(0)),
                 .isForReadback = buffer.isOnlyCopiedTo(),
                 .needsOwnershipTransfers = buffer.needsOwnershipTransfers()});
}

void checkBound(const Image& image, uint32_t range, std::byte* memory) {
  if (!settings().check) return;
  bind(&image, {.range = check::Range::of(memory, image.layout().size(range)),
                .image = &image.layout(),
                .needsOwnershipTransfers = image.needsOwnershipTransfers()});
}

void checkMapped(const DeviceMemory& memory) {
  if (!settings().check) return;
  const LockedCheck check;
  check::Allocation& allocation = *check->objects.at(&memory).allocation;
  if (allocation.isMapped()) return;
  const HostPause pause(*check);
  allocation.map(!settings().poison);
  check->checker.host().settle();
}

void checkReconciled(std::span<const VkMappedMemoryRange> ranges) {
  if (!settings().check) return;
  const LockedCheck check;
  for (const VkMappedMemoryRange& each : ranges) {
    const DeviceMemory& memory = *objectOf(each.memory);
    if (!memory.options().isNonCoherent || each.offset >= memory.size()) continue;
    const auto range = check::Range::of(memory.data() + each.offset, std::min(each.size, memory.size() - each.offset));
    const HostPause pause(*check);
    check->objects.at(&memory).allocation->reconcile(range);
    check->checker.host().reconcile(range);
  }
}

void checkHostTransition(const VkHostImageLayoutTransitionInfo& transition) {
  if (!settings().check) return;
  Accesses accesses;
  addTransition(accesses, transitionOf(0, transition.oldLayout, transition.newLayout), *objectOf(transition.image),
                transition.subresourceRange);
  const LockedCheck check;
  const check::Use use{.command = makeCommand("vkTransitionImageLayout", hostPosition()),
                       .scope = {0, VK_ACCESS_2_MEMORY_WRITE_BIT},
                       .role = check::Use::Role::Transition};
  for (const Access& access : accesses) {
    check->checker.checkTransition(use, subresourcesOf(access), {});
    applyTransition(check->checker, use, access);
  }
}

}  // namespace swivel::icd
