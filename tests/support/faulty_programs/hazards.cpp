// Accesses that nothing orders. Several twins have no barrier either, and are right because the bytes differ.
#include "tests/support/faulty_programs/rig.hpp"
#include "tools/lib/client/swapchain.hpp"

namespace swivel::faulty {
namespace {

using namespace client;

constexpr const char* kInAndOut =
    "layout(binding = 0) readonly buffer In { uint from[]; };\nlayout(binding = 1) writeonly buffer Out { uint to[]; "
    "};";
constexpr const char* kTexture = "layout(binding = 0) uniform sampler2D image;";
constexpr const char* kSample = "color = texture(image, gl_FragCoord.xy / 32);";

void fillThenCopy(bool faulty) {
  Rig rig;
  const Buffer staging(rig, 256), result(rig, 256);
  rig.name(staging, "staging");
  vkCmdFillBuffer(rig.commands(), staging, 0, 256, 1);
  if (!faulty) rig.barrier(kTransferWrite, kTransferRead);
  rig.copy(staging, result, 256);
  rig.finish();
}

void computeThenVertices(bool faulty) {
  Rig rig;
  const Buffer vertices(rig, 256);
  const Image target(rig, {.extent = kExtent});
  const DescriptorSet set(rig, {storageBuffer(vertices)});
  const Pipeline skin =
      rig.compute(set, "layout(binding = 0) writeonly buffer Out { vec2 to[]; };", "to[i] = vec2(i & 1, i >> 1);");
  const RenderPass pass(rig, {.attachments = {{&target}}});
  const Pipeline mesh = rig.graphics(pass, {.attributes = {VK_FORMAT_R32G32_SFLOAT}, .rendering = &kOneColor});
  rig.label("skinning");
  rig.dispatch(skin);
  const Scope asVertices{VK_PIPELINE_STAGE_VERTEX_INPUT_BIT, VK_ACCESS_VERTEX_ATTRIBUTE_READ_BIT};
  rig.barrier(kComputeWrite,
              faulty ? Scope{VK_PIPELINE_STAGE_VERTEX_SHADER_BIT, VK_ACCESS_SHADER_READ_BIT} : asVertices,
              Api::Synchronization2, vertices);
  rig.beginRendering(target.view(), VK_ATTACHMENT_LOAD_OP_CLEAR);
  vertices.bindAsVertices(rig.commands());
  rig.draw(mesh);
  rig.endRendering();
  rig.finish();
}

void indirectArguments(bool faulty) {
  Rig rig;
  const Buffer arguments(rig, 256), result(rig, 256);
  const DescriptorSet set(rig, {storageBuffer(arguments), storageBuffer(result)});
  const Pipeline work = rig.compute(set, kInAndOut, "to[i] = i;");
  vkCmdFillBuffer(rig.commands(), arguments, 0, 12, 1);
  rig.barrier(kTransferWrite, {VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT, faulty ? 0U : VK_ACCESS_INDIRECT_COMMAND_READ_BIT});
  work.bind(rig.commands());
  vkCmdDispatchIndirect(rig.commands(), arguments, 0);
  rig.finish();
}

// The dispatch reads the first 64 bytes of all that is bound.
void partOfBuffer(bool faulty) {
  Rig rig;
  const Buffer ring(rig, 256), result(rig, 256);
  const DescriptorSet set(rig, {storageBuffer(ring), storageBuffer(result)});
  const Pipeline work = rig.compute(set, kInAndOut, "to[i] = from[i];");
  rig.dispatch(work);
  vkCmdFillBuffer(rig.commands(), ring, faulty ? 60 : 64, 64, 1);
  rig.finish();
}

void someVertices(bool faulty) {
  Rig rig;
  const Buffer vertices(rig, 256), indices(rig, std::vector<uint16_t>{0, 1, 9});
  const Image target(rig, {.extent = kExtent});
  const RenderPass pass(rig, {.attachments = {{&target}}});
  const Pipeline mesh = rig.graphics(pass, {.attributes = {VK_FORMAT_R32G32_SFLOAT}, .rendering = &kOneColor});
  vkCmdFillBuffer(rig.commands(), vertices, 16, faulty ? 64 : 56, 0);
  rig.beginRendering(target.view(), VK_ATTACHMENT_LOAD_OP_CLEAR);
  mesh.bind(rig.commands());
  vertices.bindAsVertices(rig.commands());
  vkCmdBindIndexBuffer(rig.commands(), indices, 0, VK_INDEX_TYPE_UINT16);
  vkCmdDrawIndexed(rig.commands(), 3, 1, 0, 0, 0);
  rig.endRendering();
  rig.finish();
}

void bindlessTexture(bool faulty) {
  Rig rig;
  const Image used(rig, {.extent = kExtent}), unused(rig, {.extent = kExtent});
  rig.name(used, "albedo");
  const Owned<VkSampler> sampler = createSampler(rig);
  const Buffer material(rig, 256);
  Descriptor second = sampledTexture(unused.view(), sampler);
  second.continuesArray = true;
  const DescriptorSet set(rig, {sampledTexture(used.view(), sampler), second, storageBuffer(material)});
  const Pipeline work = rig.compute(
      set, "layout(binding = 0) uniform sampler2D all[2];\nlayout(binding = 1) buffer M { uint index; float to[]; };",
      "to[i] = textureLod(all[index], vec2(0.5), 0).b;");
  rig.clear(used);
  rig.barrier(kTransferWrite, {VK_PIPELINE_STAGE_TRANSFER_BIT | VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT,
                               VK_ACCESS_SHADER_READ_BIT | VK_ACCESS_TRANSFER_WRITE_BIT});
  rig.clear(faulty ? used : unused);
  rig.dispatch(work);
  rig.finish();
}

void deviceAddress(bool faulty) {
  Rig rig;
  const Buffer data(rig, 256, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT), result(rig, 256);
  const DescriptorSet set(rig, {storageBuffer(result)});
  const Pipeline work = rig.compute(set,
                                    "#extension GL_EXT_buffer_reference : require\n"
                                    "layout(buffer_reference) readonly buffer Words { uint at[]; };\n"
                                    "layout(push_constant) uniform P { Words words; };\n"
                                    "layout(binding = 0) writeonly buffer Out { uint to[]; };",
                                    "to[i] = words.at[i];");
  const VkBufferDeviceAddressInfo info{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, data};
  vkCmdFillBuffer(rig.commands(), data, 0, 256, 1);
  if (!faulty) rig.barrier(kTransferWrite, kComputeRead, Api::Synchronization2);
  work.push(rig.commands(), SWIVEL_COMMAND(rig.device, vkGetBufferDeviceAddress)(rig.device, &info));
  rig.dispatch(work);
  rig.finish();
}

void aliasedMemory(bool faulty) {
  Rig rig;
  const BareBuffer first(rig, 256, VK_BUFFER_USAGE_TRANSFER_DST_BIT);
  const Owned<VkBuffer> second =
      create(rig.device, vkCreateBuffer, vkDestroyBuffer,
             {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = 256, .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT});
  check(vkBindBufferMemory(rig.device, second, first.memory, 0), "bind an alias");
  rig.name(first, "first");
  rig.name(second, "second");
  vkCmdFillBuffer(rig.commands(), first, 0, 256, 1);
  if (!faulty) rig.barrier(kTransferWrite, kTransferWrite);
  vkCmdFillBuffer(rig.commands(), second, 0, 256, 2);
  rig.finish();
}

void twoQueues(bool faulty) {
  Rig rig;
  const Buffer shared(rig, 256), result(rig, 256);
  const Owned<VkSemaphore> filled = rig.createSemaphore();
  vkCmdFillBuffer(rig.commands(), shared, 0, 256, 1);
  rig.submit({.signal = filled, .queue = 1});
  rig.copy(shared, result, 256);
  rig.submit({filled, faulty ? VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT : VK_PIPELINE_STAGE_TRANSFER_BIT});
  rig.finish();
}

void eventSetTooEarly(bool faulty) {
  Rig rig;
  const Buffer shared(rig, 256), result(rig, 256);
  const Owned<VkEvent> event =
      create(rig.device, vkCreateEvent, vkDestroyEvent, {.sType = VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
  if (faulty) vkCmdSetEvent(rig.commands(), event, VK_PIPELINE_STAGE_TRANSFER_BIT);
  rig.copy(shared, result, 256);
  if (!faulty) vkCmdSetEvent(rig.commands(), event, VK_PIPELINE_STAGE_TRANSFER_BIT);
  vkCmdWaitEvents(rig.commands(), 1, event.address(), VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0,
                  nullptr, 0, nullptr, 0, nullptr);
  vkCmdFillBuffer(rig.commands(), shared, 0, 256, 1);
  rig.finish();
}

void renderThenSample(bool faulty) {
  Rig rig;
  const Image scene(rig, {.extent = kExtent}), target(rig, {.extent = kExtent});
  const Owned<VkSampler> sampler = createSampler(rig);
  const DescriptorSet set(rig, {sampledTexture(scene.view(), sampler)});
  const RenderPass pass(rig, {.attachments = {{&target}}});
  const Pipeline post = rig.graphics(pass, {.sets = {&set}, .rendering = &kOneColor}, kTexture, kSample);
  rig.label("scene");
  rig.beginRendering(scene.view(), VK_ATTACHMENT_LOAD_OP_CLEAR);
  rig.endRendering();
  rig.barrier({kColorWrite.stages, faulty ? 0 : kColorWrite.access}, kFragmentRead, Api::Synchronization2);
  rig.beginRendering(target.view(), VK_ATTACHMENT_LOAD_OP_CLEAR);
  rig.draw(post);
  rig.endRendering();
  rig.finish();
}

// Each subpass clears or draws to the one attachment, which starts and ends in the given layouts.
struct BarePass {
  BarePass(const Device& device, VkImageView view, VkImageLayout initial, VkImageLayout final, uint32_t subpassCount,
           const std::vector<VkSubpassDependency>& dependencies) {
    const VkAttachmentDescription attachment{.format = VK_FORMAT_R8G8B8A8_UNORM,
                                             .samples = VK_SAMPLE_COUNT_1_BIT,
                                             .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                             .initialLayout = initial,
                                             .finalLayout = final};
    const VkAttachmentReference color{0, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL};
    const std::vector subpasses(subpassCount,
                                VkSubpassDescription{.colorAttachmentCount = 1, .pColorAttachments = &color});
    pass = create(device, vkCreateRenderPass, vkDestroyRenderPass,
                  {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, nullptr, 0, 1, &attachment, subpassCount,
                   subpasses.data(), countOf(dependencies), dependencies.data()});
    framebuffer = create(
        device, vkCreateFramebuffer, vkDestroyFramebuffer,
        {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, pass, 1, &view, kExtent.width, kExtent.height, 1});
  }

  void begin(VkCommandBuffer commands) const {
    const VkClearValue black{};
    const VkRenderPassBeginInfo info{
        VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, nullptr, pass, framebuffer, {{}, kExtent}, 1, &black};
    vkCmdBeginRenderPass(commands, &info, VK_SUBPASS_CONTENTS_INLINE);
  }

  Owned<VkRenderPass> pass;
  Owned<VkFramebuffer> framebuffer;
};

std::vector<VkSubpassDependency> colorDependency(uint32_t from, uint32_t to, bool isLeftOut) {
  return std::vector(isLeftOut ? 0 : 1, VkSubpassDependency{from, to, kColorWrite.stages, kColorWrite.stages,
                                                            kColorWrite.access, kColorWrite.access});
}

void subpassDependency(bool faulty) {
  Rig rig;
  const Image target(rig, {.extent = kExtent});
  const BarePass pass(rig, target.view(), VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL, 2,
                      colorDependency(0, 1, faulty));
  const VkClearAttachment clear{VK_IMAGE_ASPECT_COLOR_BIT};
  const VkClearRect everywhere{{{}, kExtent}, 0, 1};
  pass.begin(rig.commands());
  vkCmdClearAttachments(rig.commands(), 1, &clear, 1, &everywhere);
  vkCmdNextSubpass(rig.commands(), VK_SUBPASS_CONTENTS_INLINE);
  vkCmdClearAttachments(rig.commands(), 1, &clear, 1, &everywhere);
  vkCmdEndRenderPass(rig.commands());
  rig.finish();
}

enum class Omitted : uint8_t { Nothing, ExternalDependency, PresentSemaphore };

void presentFrame(Omitted omitted) {
  Rig rig(withPresentation({}));
  const auto surface = createHeadlessSurface(rig);
  const Owned<VkSwapchainKHR> swapchain = create(rig.device, vkCreateSwapchainKHR, vkDestroySwapchainKHR,
                                                 {.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                                  .surface = surface,
                                                  .minImageCount = capabilitiesOf(rig, surface).minImageCount,
                                                  .imageFormat = VK_FORMAT_R8G8B8A8_UNORM,
                                                  .imageExtent = kExtent,
                                                  .imageArrayLayers = 1,
                                                  .imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                                                  .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                                                  .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                                                  .presentMode = VK_PRESENT_MODE_FIFO_KHR});
  uint32_t count = 0, index = 0;
  check(vkGetSwapchainImagesKHR(rig.device, swapchain, &count, nullptr), "count the images");
  std::vector<VkImage> images(count);
  check(vkGetSwapchainImagesKHR(rig.device, swapchain, &count, images.data()), "list the images");
  const Owned<VkSemaphore> acquired = rig.createSemaphore(), drawn = rig.createSemaphore();
  check(vkAcquireNextImageKHR(rig.device, swapchain, UINT64_MAX, acquired, VK_NULL_HANDLE, &index), "acquire an image");
  const Owned<VkImageView> view = create(rig.device, vkCreateImageView, vkDestroyImageView,
                                         {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                          nullptr,
                                          0,
                                          images[index],
                                          VK_IMAGE_VIEW_TYPE_2D,
                                          VK_FORMAT_R8G8B8A8_UNORM,
                                          {},
                                          kColorRange});
  const BarePass pass(rig, view, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR, 1,
                      colorDependency(VK_SUBPASS_EXTERNAL, 0, omitted == Omitted::ExternalDependency));
  pass.begin(rig.commands());
  vkCmdEndRenderPass(rig.commands());
  rig.submit({acquired, kColorWrite.stages, drawn});
  const VkPresentInfoKHR present{VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                                 nullptr,
                                 omitted == Omitted::PresentSemaphore ? 0U : 1U,
                                 drawn.address(),
                                 1,
                                 swapchain.address(),
                                 &index};
  check(vkQueuePresentKHR(rig.device.queue(), &present), "present");
  rig.finish();
}

void transitionAfterCopy(bool faulty) {
  Rig rig;
  const Image texture(rig, {.extent = kExtent});
  const Buffer staging(rig, kImageBytes);
  texture.copyFrom(rig.commands(), staging);
  rig.transition(texture, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
                 faulty ? kNothingBefore : kTransferWrite, kFragmentRead);
  rig.finish();
}

const Family kFamily{
    {"hazard-fill-then-copy",
     "read-after-write",
     "vkCmdCopyBuffer (command 2",
     {"vkCmdFillBuffer (command 1", "\"staging\"", "srcAccessMask VK_ACCESS_TRANSFER_WRITE_BIT"},
     "",
     fillThenCopy},
    {"hazard-compute-then-vertices",
     "read-after-write",
     "vkCmdDraw (command 2, draw 1",
     {"\"skinning\"", "dstStageMask VK_PIPELINE_STAGE_VERTEX_INPUT_BIT"},
     "",
     computeThenVertices},
    {"hazard-indirect-arguments",
     "read-after-write",
     "vkCmdDispatchIndirect (command 2",
     {"visible", "VK_ACCESS_INDIRECT_COMMAND_READ_BIT"},
     "",
     indirectArguments},
    {"hazard-part-of-buffer",
     "write-after-read",
     "vkCmdFillBuffer",
     {"vkCmdDispatch", "bytes 60 to 63"},
     "",
     partOfBuffer},
    {"hazard-some-vertices", "read-after-write", "vkCmdDrawIndexed", {"bytes 72 to 79"}, "", someVertices},
    {"hazard-bindless-texture",
     "read-after-write",
     "vkCmdDispatch",
     {"vkCmdClearColorImage", "\"albedo\""},
     "",
     bindlessTexture},
    {"hazard-device-address", "read-after-write", "vkCmdDispatch", {"vkCmdFillBuffer"}, "", deviceAddress},
    {"hazard-aliased-memory",
     "write-after-write",
     "vkCmdFillBuffer (command 2",
     {"\"first\"", "\"second\""},
     "",
     aliasedMemory},
    {"hazard-two-queues", "read-after-write", "vkCmdCopyBuffer", {"different queues"}, "", twoQueues},
    {"hazard-event-set-too-early", "write-after-read", "vkCmdFillBuffer", {"vkCmdCopyBuffer"}, "", eventSetTooEarly},
    {"hazard-render-then-sample", "read-after-write", "vkCmdDraw", {"\"scene\"", "available"}, "", renderThenSample},
    {"hazard-subpass-dependency",
     "write-after-write",
     "vkCmdClearAttachments (command 2",
     {"from subpass 0 to subpass 1"},
     "",
     subpassDependency},
    {"hazard-transition-after-copy",
     "write-after-write",
     "vkCmdPipelineBarrier",
     {"vkCmdCopyBufferToImage", "layout transition"},
     "",
     transitionAfterCopy},
    {"hazard-acquire",
     "write-after-read",
     "vkCmdBeginRenderPass",
     {"VK_SUBPASS_EXTERNAL"},
     "",
     [](bool faulty) { presentFrame(faulty ? Omitted::ExternalDependency : Omitted::Nothing); }},
    {"hazard-present",
     "read-after-write",
     "vkQueuePresentKHR (command 2",
     {"pWaitSemaphores"},
     "",
     [](bool faulty) { presentFrame(faulty ? Omitted::PresentSemaphore : Omitted::Nothing); }},
};

}  // namespace
}  // namespace swivel::faulty
