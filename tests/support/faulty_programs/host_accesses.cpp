// The host touches mapped memory at the wrong time, or without a flush or an invalidation.
#include <algorithm>

#include "tests/support/faulty_programs/rig.hpp"

namespace swivel::faulty {
namespace {

using namespace client;

constexpr VkBufferUsageFlags kUsage =
    VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT;
constexpr const char* kWords = "layout(binding = 0) buffer Words { uint words[]; };";

// The twin gives each frame its own range.
void overwriteVertices(bool faulty) {
  Rig rig;
  const Buffer vertices(rig, 256);
  rig.name(vertices, "sprites");
  const Image target(rig, {.extent = kExtent});
  const RenderPass pass(rig, {.attachments = {{&target}}});
  const Pipeline mesh = rig.graphics(pass, {.attributes = {VK_FORMAT_R32G32_SFLOAT}});
  for (uint32_t frame = 0; frame < 2; ++frame) {
    const uint32_t first = faulty ? 0 : 3 * frame;
    vertices.mapped<float>()[2 * first] = float(frame + 1);
    barrier(rig.commands());
    pass.begin(rig.commands());
    mesh.bind(rig.commands());
    vertices.bindAsVertices(rig.commands());
    vkCmdDraw(rig.commands(), 3, 1, first, 0);
    vkCmdEndRenderPass(rig.commands());
    rig.submit();
  }
  rig.finish();
}

// The faulty one waits for the frame before.
void overwriteUniforms(bool faulty) {
  Rig rig;
  const Buffer uniforms(rig, 256), result(rig, 256);
  const DescriptorSet set(rig, {storageBuffer(result), uniformBuffer(uniforms)});
  const Pipeline work =
      rig.compute(set, kWords + std::string("layout(binding = 1) uniform U { uint time; };"), "words[i] = time;");
  const Owned<VkFence> before = rig.createFence(), own = rig.createFence();
  rig.submit({.fence = before});
  rig.dispatch(work);
  rig.submit({.fence = own});
  rig.wait(faulty ? before : own);
  uniforms.mapped<uint32_t>()[0] = 1;
  rig.finish();
}

template <bool kByShader>
void write(Rig& rig, VkBuffer buffer, FunctionRef<void()> afterSubmission) {
  const DescriptorSet set(rig, {storageBuffer(buffer)});
  const Pipeline work = rig.compute(set, kWords, "words[i] = i;");
  kByShader ? rig.dispatch(work) : vkCmdFillBuffer(rig.commands(), buffer, 0, 64, 1);
  rig.barrier(kByShader ? kComputeWrite : kTransferWrite, kHostRead);
  rig.submit();
  afterSubmission();
  rig.finish();
}

template <bool kByShader>
void readBeforeWaiting(bool faulty) {
  Rig rig;
  const Buffer result(rig, 64);
  write<kByShader>(rig, result, [&] {
    if (!faulty) check(vkQueueWaitIdle(rig.device.queue()), "wait for the queue");
    useResult(result.mapped().data(), 64);
  });
}

BareBuffer nonCoherentBuffer(const Device& device, VkDeviceSize size) {
  return {device, size, kUsage, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT, VK_MEMORY_PROPERTY_HOST_COHERENT_BIT};
}

void copyUnflushed(bool faulty) {
  Rig rig;
  const BareBuffer staging = nonCoherentBuffer(rig, 512);
  const Buffer result(rig, 512);
  std::fill_n(staging.map(), 128, 7);
  VkMappedMemoryRange range = staging.whole();
  if (faulty) range.size = 256;
  check(vkFlushMappedMemoryRanges(rig.device, 1, &range), "flush");
  rig.copy(staging, result, 512);
  rig.finish();
}

void doubleUnflushed(bool faulty) {
  Rig rig;
  const BareBuffer data = nonCoherentBuffer(rig, 64);
  const DescriptorSet set(rig, {storageBuffer(data)});
  const Pipeline work = rig.compute(set, kWords, "words[i] *= 2;");
  std::fill_n(data.map(), 16, 7);
  const VkMappedMemoryRange range = data.whole();
  if (!faulty) check(vkFlushMappedMemoryRanges(rig.device, 1, &range), "flush");
  rig.dispatch(work);
  rig.finish();
}

void readUninvalidated(bool faulty) {
  Rig rig;
  const BareBuffer result = nonCoherentBuffer(rig, 64);
  write<true>(rig, result, [] {});
  const uint32_t* words = result.map();
  const VkMappedMemoryRange range = result.whole();
  if (!faulty) check(vkInvalidateMappedMemoryRanges(rig.device, 1, &range), "invalidate");
  useResult(words, 64);
}

void invalidateTooEarly(bool faulty) {
  Rig rig;
  const BareBuffer result = nonCoherentBuffer(rig, 64);
  const uint32_t* words = result.map();
  const VkMappedMemoryRange range = result.whole();
  const auto invalidate = [&] { check(vkInvalidateMappedMemoryRanges(rig.device, 1, &range), "invalidate"); };
  write<false>(rig, result, [&] {
    if (faulty) invalidate();
  });
  if (!faulty) invalidate();
  useResult(words, 64);
}

const Family kFamily{
    {"host-overwrites-vertices",
     "host-write-in-flight",
     "vkCmdDraw (command 1, draw 1",
     {"\"sprites\""},
     "",
     overwriteVertices},
    {"host-overwrites-uniforms", "host-write-in-flight", "vkCmdDispatch", {}, "", overwriteUniforms},
    {"host-reads-fill-early", "host-read-in-flight", "vkCmdFillBuffer", {}, "", readBeforeWaiting<false>},
    {"host-reads-dispatch-early", "host-read-in-flight", "vkCmdDispatch", {}, "", readBeforeWaiting<true>},
    {"flush-too-short", "missing-flush", "vkCmdCopyBuffer", {"bytes 256 to 511"}, "", copyUnflushed},
    {"flush-missing", "missing-flush", "vkCmdDispatch", {}, "", doubleUnflushed},
    {"invalidate-missing", "missing-invalidate", "vkCmdDispatch", {}, "", readUninvalidated},
    {"invalidate-too-early", "missing-invalidate", "vkCmdFillBuffer", {}, "", invalidateTooEarly},
};

}  // namespace
}  // namespace swivel::faulty
