// Exclusive resources that pass from one queue family to another. Semaphores order all the work.
#include "tests/support/faulty_programs/rig.hpp"

namespace swivel::faulty {
namespace {

using namespace client;

constexpr uint32_t kGraphicsFamily = 0, kComputeFamily = 1;

// Runs on the compute family. The rig's next submission is to wait for `done`.
struct Upload {
  Upload(const Rig& rig, FunctionRef<void(VkCommandBuffer)> record)
      : pool(create(rig.device, vkCreateCommandPool, vkDestroyCommandPool,
                    {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr, 0, kComputeFamily})),
        done(rig.createSemaphore()) {
    const VkCommandBufferAllocateInfo allocation{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool,
                                                 VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    VkCommandBuffer commands = VK_NULL_HANDLE;
    check(vkAllocateCommandBuffers(rig.device, &allocation, &commands), "allocate a command buffer");
    const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    check(vkBeginCommandBuffer(commands, &begin), "begin a command buffer");
    record(commands);
    check(vkEndCommandBuffer(commands), "record commands");
    VkQueue queue = VK_NULL_HANDLE;
    vkGetDeviceQueue(rig.device, kComputeFamily, 0, &queue);
    const VkSemaphore signal = done;
    const VkSubmitInfo info{VK_STRUCTURE_TYPE_SUBMIT_INFO, nullptr, 0, nullptr, nullptr, 1, &commands, 1, &signal};
    check(queue ? vkQueueSubmit(queue, 1, &info, VK_NULL_HANDLE) : VK_ERROR_FEATURE_NOT_PRESENT,
          "submit to the compute family");
  }

  Owned<VkCommandPool> pool;
  Owned<VkSemaphore> done;
};

// The release and the acquire are the same barrier.
void transfer(VkCommandBuffer commands, VkBuffer buffer) {
  const VkBufferMemoryBarrier barrier{VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER,
                                      nullptr,
                                      VK_ACCESS_TRANSFER_WRITE_BIT,
                                      VK_ACCESS_TRANSFER_READ_BIT,
                                      kComputeFamily,
                                      kGraphicsFamily,
                                      buffer,
                                      0,
                                      VK_WHOLE_SIZE};
  vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0, nullptr, 1,
                       &barrier, 0, nullptr);
}

void uploadBuffer(bool releases, bool acquires) {
  Rig rig;
  const Buffer mesh(rig, 256), result(rig, 256);
  rig.name(mesh, "mesh");
  const Upload upload(rig, [&](VkCommandBuffer commands) {
    vkCmdFillBuffer(commands, mesh, 0, 256, 1);
    if (releases) transfer(commands, mesh);
  });
  if (acquires) transfer(rig.commands(), mesh);
  rig.copy(mesh, result, 256);
  rig.submit({.wait = upload.done});
  rig.finish();
}

// The compute family needs no transfer to begin with, since it discards the contents.
void textureNotAcquired(bool faulty) {
  Rig rig;
  const Image texture(rig, {.extent = kExtent}), target(rig, {.extent = kExtent});
  const Owned<VkSampler> sampler = createSampler(rig);
  const DescriptorSet set(rig, {sampledTexture(texture.view(), sampler)});
  const RenderPass pass(rig, {.attachments = {{&target}}});
  const Pipeline post = rig.graphics(pass, {.sets = {&set}}, "layout(binding = 0) uniform sampler2D image;",
                                     "color = texture(image, gl_FragCoord.xy / 32);");
  const auto record = [&](VkCommandBuffer commands, VkImageLayout oldLayout, uint32_t from, uint32_t to) {
    const VkImageMemoryBarrier2 barrier{VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2,
                                        nullptr,
                                        VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
                                        VK_ACCESS_2_MEMORY_WRITE_BIT,
                                        VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
                                        VK_ACCESS_2_MEMORY_READ_BIT | VK_ACCESS_2_MEMORY_WRITE_BIT,
                                        oldLayout,
                                        VK_IMAGE_LAYOUT_GENERAL,
                                        from,
                                        to,
                                        texture,
                                        kColorRange};
    const VkDependencyInfo info{
        .sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .imageMemoryBarrierCount = 1, .pImageMemoryBarriers = &barrier};
    SWIVEL_COMMAND(rig.device, vkCmdPipelineBarrier2)(commands, &info);
  };
  const Upload upload(rig, [&](VkCommandBuffer commands) {
    const VkClearColorValue black{};
    record(commands, VK_IMAGE_LAYOUT_UNDEFINED, VK_QUEUE_FAMILY_IGNORED, VK_QUEUE_FAMILY_IGNORED);
    vkCmdClearColorImage(commands, texture, VK_IMAGE_LAYOUT_GENERAL, &black, 1, &kColorRange);
    record(commands, VK_IMAGE_LAYOUT_GENERAL, kComputeFamily, kGraphicsFamily);
  });
  if (!faulty) record(rig.commands(), VK_IMAGE_LAYOUT_GENERAL, kComputeFamily, kGraphicsFamily);
  pass.begin(rig.commands());
  rig.draw(post);
  vkCmdEndRenderPass(rig.commands());
  rig.submit({.wait = upload.done});
  rig.finish();
}

// The twin overwrites what it then reads, and so needs no transfer.
void partlyOverwritten(bool faulty) {
  Rig rig;
  const Buffer ring(rig, 256), result(rig, 256);
  const Upload upload(rig, [&](VkCommandBuffer commands) { vkCmdFillBuffer(commands, ring, 0, 256, 1); });
  vkCmdFillBuffer(rig.commands(), ring, 0, 128, 2);
  rig.barrier(kTransferWrite, kTransferRead);
  rig.copy(ring, result, faulty ? 256 : 128);
  rig.submit({.wait = upload.done});
  rig.finish();
}

constexpr const char* kKind = "missing-ownership-transfer";

const Family kFamily{
    {"ownership-not-transferred",
     kKind,
     "vkCmdCopyBuffer",
     {"no barrier transfers", "written by: vkCmdFillBuffer", "\"mesh\""},
     "",
     [](bool faulty) { uploadBuffer(!faulty, !faulty); }},
    {"ownership-not-released",
     kKind,
     "vkCmdCopyBuffer",
     {"not released", "acquired by"},
     "",
     [](bool faulty) { uploadBuffer(!faulty, true); }},
    {"ownership-not-acquired", kKind, "vkCmdDraw", {"not acquired", "released by"}, "", textureNotAcquired},
    {"ownership-of-a-part", kKind, "vkCmdCopyBuffer", {"bytes 128 to 255"}, "", partlyOverwritten},
};

}  // namespace
}  // namespace swivel::faulty
