#include "tests/support/faulty_programs/rig.hpp"

#include <bit>
#include <numeric>

#include "tools/lib/glsl/glsl.hpp"

namespace swivel::faulty {

using namespace client;

namespace {

constexpr VkFormat kColorFormat = VK_FORMAT_R8G8B8A8_UNORM;

template <typename Barrier>
Barrier barrierOf(VkStructureType type, Scope from, Scope to) {
  Barrier barrier{.sType = type, .srcAccessMask = from.access, .dstAccessMask = to.access};
  if constexpr (requires { barrier.srcStageMask; }) {
    barrier.srcStageMask = from.stages;
    barrier.dstStageMask = to.stages;
  }
  if constexpr (requires { barrier.srcQueueFamilyIndex; }) {
    barrier.srcQueueFamilyIndex = barrier.dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED;
  }
  return barrier;
}

}  // namespace

const VkPipelineRenderingCreateInfo kOneColor{VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO, nullptr, 0, 1,
                                              &kColorFormat};

void Rig::label(const std::string& name) const {
  const VkDebugUtilsLabelEXT label{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, .pLabelName = name.c_str()};
  SWIVEL_COMMAND(device, vkCmdInsertDebugUtilsLabelEXT)(commands(), &label);
}

void Rig::submit(const Submit& how) {
  check(buffers_.back().end(), "record commands");
  const VkSubmitInfo info{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                          .waitSemaphoreCount = how.wait ? 1U : 0U,
                          .pWaitSemaphores = &how.wait,
                          .pWaitDstStageMask = &how.waitStage,
                          .commandBufferCount = 1,
                          .pCommandBuffers = buffers_.back().address(),
                          .signalSemaphoreCount = how.signal ? 1U : 0U,
                          .pSignalSemaphores = &how.signal};
  VkQueue queue = VK_NULL_HANDLE;
  vkGetDeviceQueue(device, device.queueFamily(), how.queue, &queue);
  check(queue ? vkQueueSubmit(queue, 1, &info, how.fence) : VK_ERROR_FEATURE_NOT_PRESENT, "submit to that queue");
  buffers_.emplace_back(device);
}

void Rig::finish() {
  barrier({VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_ACCESS_MEMORY_WRITE_BIT}, kHostRead);
  submit();
  check(vkDeviceWaitIdle(device), "wait for the device");
}

Owned<VkSemaphore> Rig::createSemaphore() const {
  return create(device, vkCreateSemaphore, vkDestroySemaphore, {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO});
}

Owned<VkFence> Rig::createFence() const {
  return create(device, vkCreateFence, vkDestroyFence, {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO});
}

void Rig::wait(VkFence fence) const {
  check(vkWaitForFences(device, 1, &fence, VK_TRUE, UINT64_MAX), "wait for a fence");
}

void Rig::barrier(Scope from, Scope to, Api api, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size) const {
  const uint32_t ranges = buffer ? 1 : 0;
  const auto limited = [&](auto barrier) {
    barrier.buffer = buffer;
    barrier.offset = offset;
    barrier.size = size;
    return barrier;
  };
  if (api == Api::Original) {
    const auto global = barrierOf<VkMemoryBarrier>(VK_STRUCTURE_TYPE_MEMORY_BARRIER, from, to);
    const auto range = limited(barrierOf<VkBufferMemoryBarrier>(VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER, from, to));
    return vkCmdPipelineBarrier(commands(), from.stages, to.stages, 0, 1 - ranges, &global, ranges, &range, 0, nullptr);
  }
  const auto global = barrierOf<VkMemoryBarrier2>(VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, from, to);
  const auto range = limited(barrierOf<VkBufferMemoryBarrier2>(VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER_2, from, to));
  const VkDependencyInfo info{VK_STRUCTURE_TYPE_DEPENDENCY_INFO, nullptr, 0, 1 - ranges, &global, ranges, &range};
  SWIVEL_COMMAND(device, vkCmdPipelineBarrier2)(commands(), &info);
}

void Rig::transition(VkImage image, VkImageLayout oldLayout, VkImageLayout newLayout, Scope from, Scope to, Api api,
                     const VkImageSubresourceRange& range) const {
  const auto filled = [&](auto barrier) {
    barrier.oldLayout = oldLayout;
    barrier.newLayout = newLayout;
    barrier.image = image;
    barrier.subresourceRange = range;
    return barrier;
  };
  if (api == Api::Original) {
    const auto barrier = filled(barrierOf<VkImageMemoryBarrier>(VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER, from, to));
    return vkCmdPipelineBarrier(commands(), from.stages, to.stages, 0, 0, nullptr, 0, nullptr, 1, &barrier);
  }
  const auto barrier = filled(barrierOf<VkImageMemoryBarrier2>(VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2, from, to));
  const VkDependencyInfo info{
      .sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .imageMemoryBarrierCount = 1, .pImageMemoryBarriers = &barrier};
  SWIVEL_COMMAND(device, vkCmdPipelineBarrier2)(commands(), &info);
}

void Rig::copy(VkBuffer from, VkBuffer to, VkDeviceSize size, VkDeviceSize fromOffset, VkDeviceSize toOffset) const {
  const VkBufferCopy region{fromOffset, toOffset, size};
  vkCmdCopyBuffer(commands(), from, to, 1, &region);
}

void Rig::clear(VkImage image, VkImageLayout layout, const VkImageSubresourceRange& range) const {
  const VkClearColorValue color{.float32 = {0, 0, 1, 1}};
  vkCmdClearColorImage(commands(), image, layout, &color, 1, &range);
}

void Rig::dispatch(const Pipeline& pipeline) const {
  pipeline.bind(commands());
  vkCmdDispatch(commands(), 1, 1, 1);
}

void Rig::beginRendering(VkImageView view, VkAttachmentLoadOp load, VkAttachmentStoreOp store,
                         VkImageLayout layout) const {
  const VkRenderingAttachmentInfo color{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                        .imageView = view,
                                        .imageLayout = layout,
                                        .loadOp = load,
                                        .storeOp = store};
  const VkRenderingInfo info{VK_STRUCTURE_TYPE_RENDERING_INFO, nullptr, 0, {{}, kExtent}, 1, 0, 1, &color};
  SWIVEL_COMMAND(device, vkCmdBeginRendering)(commands(), &info);
}

void Rig::draw(const Pipeline& pipeline) const {
  pipeline.bind(commands());
  vkCmdDraw(commands(), 3, 1, 0, 0);
}

Pipeline Rig::compute(const DescriptorSet& set, const std::string& declarations, const std::string& body) const {
  const std::string source = declarations + "\nlayout(local_size_x = 16) in;\nvoid main() {\n" +
                             "uint i = gl_GlobalInvocationID.x;\n" + body + "\n}";
  return {device, {.shader = glsl::compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, source), .sets = {&set}}};
}

Pipeline Rig::graphics(const RenderPass& pass, GraphicsPipelineInfo info, const std::string& declarations,
                       const std::string& body) const {
  if (info.vertex.empty()) {
    const char* const position = info.attributes.empty()
                                     ? "vec2 at = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4 - 1;"
                                     : "layout(location = 0) in vec2 at;";
    info.vertex = glsl::compileGlsl(VK_SHADER_STAGE_VERTEX_BIT,
                                    position + std::string("void main() { gl_Position = vec4(at, 0.5, 1); }"));
  }
  info.fragment =
      glsl::compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT,
                        declarations + "\nlayout(location = 0) out vec4 color;\nvoid main() {\n" + body + "\n}");
  return {device, pass, std::move(info)};
}

BareBuffer::BareBuffer(const Device& device, VkDeviceSize size, VkBufferUsageFlags usage, VkMemoryPropertyFlags wanted,
                       VkMemoryPropertyFlags unwanted)
    : device(device),
      buffer(create(device, vkCreateBuffer, vkDestroyBuffer,
                    {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size, .usage = usage})) {
  VkMemoryRequirements requirements{};
  vkGetBufferMemoryRequirements(device, buffer, &requirements);
  VkPhysicalDeviceMemoryProperties properties{};
  vkGetPhysicalDeviceMemoryProperties(device.physical(), &properties);
  uint32_t fitting = 0, best = 0;
  for (uint32_t type = 0; type < properties.memoryTypeCount; ++type) {
    const VkMemoryPropertyFlags flags = properties.memoryTypes[type].propertyFlags;
    if ((flags & wanted) == wanted) (flags & unwanted ? fitting : best) |= requirements.memoryTypeBits & 1U << type;
  }
  memory = create(device, vkAllocateMemory, vkFreeMemory,
                  {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, requirements.size,
                   uint32_t(std::countr_zero(best ? best : fitting))});
  check(vkBindBufferMemory(device, buffer, memory, 0), "bind a buffer's memory");
}

uint32_t* BareBuffer::map() const {
  void* data = nullptr;
  check(vkMapMemory(device, memory, 0, VK_WHOLE_SIZE, 0, &data), "map a buffer");
  return static_cast<uint32_t*>(data);
}

void useResult(const void* bytes, size_t size) {
  static volatile uint32_t sum;
  sum = sum + std::accumulate(static_cast<const uint8_t*>(bytes), static_cast<const uint8_t*>(bytes) + size, 0U);
}

}  // namespace swivel::faulty
