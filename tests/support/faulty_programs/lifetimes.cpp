// Objects that are destroyed too soon, and descriptor pools that are too small.
#include <optional>

#include "tests/support/faulty_programs/rig.hpp"

namespace swivel::faulty {
namespace {

using namespace client;

constexpr const char* kWords = "layout(binding = 0) buffer Words { uint words[]; };";

void stagingInFlight(bool faulty) {
  Rig rig;
  const Buffer target(rig, 256);
  std::optional<Buffer> staging(std::in_place, rig, 256);
  rig.name(*staging, "staging");
  rig.copy(*staging, target, 256);
  rig.submit();
  if (faulty) staging.reset();
  rig.finish();
}

void pipelineInFlight(bool faulty) {
  Rig rig;
  const Buffer result(rig, 64);
  const DescriptorSet set(rig, {storageBuffer(result)});
  const Owned<VkFence> fence = rig.createFence();
  {
    const Pipeline work = rig.compute(set, kWords, "words[i] = i;");
    rig.dispatch(work);
    rig.submit({.fence = fence});
    if (!faulty) rig.wait(fence);
  }
  rig.finish();
}

// It is large enough for its pages to go back to the system.
void freedBeforeSubmission(bool faulty) {
  Rig rig;
  std::optional<Buffer> result(std::in_place, rig, 8 << 20);
  rig.name(*result, "result");
  const DescriptorSet set(rig, {storageBuffer(*result)});
  const Pipeline work = rig.compute(set, kWords, "words[i] = i;");
  rig.dispatch(work);
  if (faulty) result.reset();
  rig.finish();
}

void staleDescriptor(bool faulty) {
  Rig rig;
  const Buffer result(rig, 64);
  const Image texture(rig, {.extent = kExtent});
  Owned<VkImageView> view = texture.createView(VK_IMAGE_VIEW_TYPE_2D, kColorRange);
  const Owned<VkSampler> sampler = createSampler(rig);
  const DescriptorSet set(rig, {storageBuffer(result), sampledTexture(view, sampler)});
  const Pipeline work = rig.compute(set, kWords + std::string("layout(binding = 1) uniform sampler2D image;"),
                                    "words[i] = uint(textureLod(image, vec2(0), 0).b);");
  if (faulty) view = {};
  rig.clear(texture);
  rig.barrier(kTransferWrite, kComputeRead);
  rig.dispatch(work);
  rig.finish();
}

void semaphoreInFlight(bool faulty) {
  Rig rig;
  Owned<VkSemaphore> uploaded = rig.createSemaphore();
  rig.submit({.signal = uploaded});
  rig.submit({.wait = uploaded, .queue = 1});
  if (faulty) uploaded = {};
  rig.finish();
}

void fenceInFlight(bool faulty) {
  Rig rig;
  {
    const Owned<VkFence> fence = rig.createFence();
    rig.submit({.fence = fence});
    if (!faulty) rig.wait(fence);
  }
  rig.finish();
}

// The twin waits for a later submission, which will do.
void fenceResetInFlight(bool faulty) {
  Rig rig;
  const Owned<VkFence> first = rig.createFence(), second = rig.createFence();
  const VkFence reused = first;
  rig.submit({.fence = first});
  rig.submit({.fence = second});
  if (!faulty) rig.wait(second);
  check(vkResetFences(rig.device, 1, &reused), "reset a fence");
  rig.finish();
}

// As when a window is resized. Its render pass lives on.
void dropFramebuffer(bool afterSubmission, bool faulty) {
  Rig rig;
  const Image target(rig, {.extent = kExtent});
  const RenderPass pass(rig, {.attachments = {{&target}}});
  const VkImageView view = target.view();
  Owned<VkFramebuffer> framebuffer =
      create(rig.device, vkCreateFramebuffer, vkDestroyFramebuffer,
             {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, pass, 1, &view, kExtent.width, kExtent.height, 1});
  VkRenderPassBeginInfo begin = pass.beginInfo();
  begin.framebuffer = framebuffer;
  vkCmdBeginRenderPass(rig.commands(), &begin, VK_SUBPASS_CONTENTS_INLINE);
  vkCmdEndRenderPass(rig.commands());
  if (afterSubmission) rig.submit();
  if (faulty) framebuffer = {};
  rig.finish();
}

// Each set has a uniform buffer and a storage buffer.
struct Pools {
  VkResult allocateFrom(VkDescriptorPool pool) const {
    const VkDescriptorSetLayout layout = model.layout();
    const VkDescriptorSetAllocateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, 1, &layout};
    VkDescriptorSet set = VK_NULL_HANDLE;
    return vkAllocateDescriptorSets(device, &info, &set);
  }
  Owned<VkDescriptorPool> createPool(uint32_t types) const {
    const VkDescriptorPoolSize sizes[] = {{VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1},
                                          {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1}};
    return create(device, vkCreateDescriptorPool, vkDestroyDescriptorPool,
                  {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 8, types, sizes});
  }

  Device device{DeviceOptions{}};
  Buffer buffer{device, 64};
  DescriptorSet model{device, {uniformBuffer(buffer), storageBuffer(buffer)}};
};

void poolLacksType(bool faulty) {
  const Pools pools;
  check(pools.allocateFrom(pools.createPool(faulty ? 1 : 2)), "allocate a set");
}

// The twin expects the pool to run out.
void poolSizedForOneSet(bool faulty) {
  const Pools pools;
  const Owned<VkDescriptorPool> pool = pools.createPool(2);
  check(pools.allocateFrom(pool), "allocate a set");
  VkResult result = pools.allocateFrom(pool);
  if (!faulty && result == VK_ERROR_OUT_OF_POOL_MEMORY) result = pools.allocateFrom(pools.createPool(2));
  check(result, "allocate another set");
}

const Family kFamily{
    {"destroyed-staging-buffer",
     "destroyed-in-use",
     "vkDestroyBuffer",
     {"vkCmdCopyBuffer (command 1", "\"staging\""},
     "",
     stagingInFlight},
    {"destroyed-pipeline", "destroyed-in-use", "vkDestroyPipeline", {"in use by: vkCmdDispatch"}, "", pipelineInFlight},
    {"destroyed-before-submission",
     "destroyed-in-use",
     "vkCmdDispatch",
     {"vkDestroyBuffer", "\"result\""},
     "",
     freedBeforeSubmission},
    {"destroyed-view-in-descriptor", "destroyed-in-use", "vkCmdDispatch", {"vkDestroyImageView"}, "", staleDescriptor},
    {"destroyed-semaphore",
     "destroyed-in-use",
     "vkDestroySemaphore",
     {"in use by: vkQueueSubmit"},
     "",
     semaphoreInFlight},
    {"destroyed-fence", "destroyed-in-use", "vkDestroyFence", {"VkFence"}, "", fenceInFlight},
    {"reset-fence", "destroyed-in-use", "vkResetFences", {"VkFence"}, "", fenceResetInFlight},
    {"destroyed-framebuffer",
     "destroyed-in-use",
     "vkDestroyFramebuffer",
     {"in flight"},
     "",
     std::bind_front(dropFramebuffer, true)},
    {"destroyed-recorded-framebuffer",
     "destroyed-in-use",
     "vkQueueSubmit",
     {"destroyed by: vkDestroyFramebuffer"},
     "",
     std::bind_front(dropFramebuffer, false)},
    {"pool-lacks-type", "descriptor-pool-too-small", "vkAllocateDescriptorSets", {"STORAGE_BUFFER"}, "", poolLacksType},
    {"pool-sized-for-one-set",
     "descriptor-pool-too-small",
     "vkAllocateDescriptorSets",
     {"need 2"},
     "",
     poolSizedForOneSet},
};

}  // namespace
}  // namespace swivel::faulty
