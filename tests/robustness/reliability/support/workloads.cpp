#include "tests/robustness/reliability/support/workloads.hpp"

#include "tests/support/glsl.hpp"
#include "tools/lib/client/drivers.hpp"
#include "tools/lib/client/swapchain.hpp"

namespace swivel::test {
namespace {

using namespace client;
using Words = std::vector<uint32_t>;

Spirv salted(VkShaderStageFlagBits stage, const std::string& source) {
  return compileGlsl(stage, "layout(constant_id = 0) const uint salt = 0;\n" + source);
}

struct Shaders {
  Spirv cover = salted(VK_SHADER_STAGE_VERTEX_BIT, R"(
      void main() { gl_Position = vec4(ivec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4 - 1, 0.5, 1); })");
  Spirv word = salted(VK_SHADER_STAGE_FRAGMENT_BIT, "layout(location = 0) out uint word; void main() { word = salt; }");
  Spirv control = salted(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, R"(
      layout(vertices = 3) out;
      void main() {
        gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
        gl_TessLevelOuter[gl_InvocationID] = gl_TessLevelInner[0] = 3.3;
      })");
  Spirv evaluation = salted(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, R"(
      layout(triangles, fractional_odd_spacing) in;
      void main() { gl_Position = vec4(gl_TessCoord.xy * 2.7 - 1.1, gl_TessCoord.z, 0.9); })");
  Spirv geometry = salted(VK_SHADER_STAGE_GEOMETRY_BIT, R"(
      layout(triangles) in;
      layout(line_strip, max_vertices = 2) out;
      void main() { for (int i = 0; i < 2; ++i) { gl_Position = gl_in[i].gl_Position; EmitVertex(); } })");
  Spirv textured = salted(VK_SHADER_STAGE_FRAGMENT_BIT, R"(
      layout(binding = 0) uniform sampler2D picture;
      layout(location = 0) out vec4 color;
      void main() {
        const vec2 at = gl_FragCoord.xy / 7.0 + float(gl_PrimitiveID == -1 - int(salt));
        color = texture(picture, at) / 3.0 + vec4(sin(at), gl_FragCoord.z, 0.3);
      })");
  Spirv sums = salted(VK_SHADER_STAGE_COMPUTE_BIT, R"(
      layout(local_size_x = 32) in;
      layout(binding = 0) buffer Data { uint sums[]; };
      shared uint sum;
      void main() {
        if (gl_LocalInvocationIndex == 0) sum = salt;
        barrier();
        atomicAdd(sum, gl_LocalInvocationIndex);
        barrier();
        sums[gl_WorkGroupID.x] = sum;
      })");
  Spirv mixed = salted(VK_SHADER_STAGE_COMPUTE_BIT, R"(
      layout(binding = 0) buffer Data { uint texels[]; };
      layout(binding = 1) uniform usampler2D pictures[2];
      void main() { texels[gl_WorkGroupID.x] = texelFetch(pictures[gl_WorkGroupID.x], ivec2(0), 0).r + salt; })");
};

const Shaders& shaders() {
  static const Shaders all;
  return all;
}

void expectWords(const Words& actual, const Words& expected) {
  if (actual != expected) throw std::logic_error("the driver reported success, but its result is wrong");
}

void dispatch(const Device& device, const ComputePipelineInfo& info, uint32_t groups) {
  const Pipeline pipeline(device, info);
  device.run([&](VkCommandBuffer commands) {
    pipeline.bind(commands);
    vkCmdDispatch(commands, groups, 1, 1);
  });
}

Picture stripes() {
  Picture picture(12, 10);
  for (size_t i = 0; i < picture.bytes.size(); ++i) picture.bytes[i] = uint8_t(i * 37);
  return picture;
}

void usePipelineCaches(const Device& device, uint32_t salt) {
  const VkPipelineCacheCreateInfo info{VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO};
  const auto first = create(device, vkCreatePipelineCache, vkDestroyPipelineCache, info);
  const auto second = create(device, vkCreatePipelineCache, vkDestroyPipelineCache, info);
  const Buffer buffer(device, 4);
  const DescriptorSet set(device, {storageBuffer(buffer)});
  const Pipeline pipeline(device, {.shader = shaders().sums, .sets = {&set}, .constants = {salt}, .cache = first});
  check(vkMergePipelineCaches(device, second, 1, first.address()), "merge pipeline caches");

  const VkDescriptorUpdateTemplateEntry entry{.descriptorCount = 1,
                                              .descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER};
  const auto update = create(device, vkCreateDescriptorUpdateTemplate, vkDestroyDescriptorUpdateTemplate,
                             {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO,
                              .descriptorUpdateEntryCount = 1,
                              .pDescriptorUpdateEntries = &entry,
                              .descriptorSetLayout = set.layout()});
  const VkDescriptorBufferInfo whole{buffer, 0, VK_WHOLE_SIZE};
  vkUpdateDescriptorSetWithTemplate(device, set, update, &whole);
}

// If the second submission cannot be made, the first must not be either.
void submitInTwo(const Device& device, const Commands& commands) {
  const VkSemaphoreTypeCreateInfo timeline{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                           VK_SEMAPHORE_TYPE_TIMELINE};
  const auto semaphore =
      create(device, vkCreateSemaphore, vkDestroySemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &timeline});
  const VkSemaphoreSubmitInfo one{VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, semaphore, 1,
                                  VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
  const VkCommandBufferSubmitInfo work{VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, commands};
  const VkSubmitInfo2 submissions[] = {
      {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2, .signalSemaphoreInfoCount = 1, .pSignalSemaphoreInfos = &one},
      {VK_STRUCTURE_TYPE_SUBMIT_INFO_2, nullptr, 0, 1, &one, 1, &work}};
  const VkResult result = vkQueueSubmit2(device.queue(), 2, submissions, VK_NULL_HANDLE);
  check(vkQueueWaitIdle(device.queue()), "wait for the queue");
  uint64_t value = 0;
  check(vkGetSemaphoreCounterValue(device, semaphore, &value), "read a semaphore");
  if (value != (result == VK_SUCCESS)) throw std::logic_error("a submission has partly failed");
  check(result, "submit commands");
}

}  // namespace

void compileWorkloads() { shaders(); }

DeviceOptions workloadOptions() { return withPresentation({.instance = {.manifest = findManifest("swivel")}}); }

void startQueue(const Device& device) {
  const Buffer buffer(device, 4);
  device.run([&](VkCommandBuffer commands) { vkCmdFillBuffer(commands, buffer, 0, 4, 1); });
}

void drawPixel(const Device& device, uint32_t salt) {
  const Image target(device, {.format = VK_FORMAT_R32_UINT});
  const RenderPass pass(device, {.attachments = {{&target}}});
  const Pipeline pipeline(device, pass, {.vertex = shaders().cover, .fragment = shaders().word, .constants = {salt}});
  const Buffer result(device, 4);
  device.run([&](VkCommandBuffer commands) {
    pass.begin(commands);
    pipeline.bind(commands);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRenderPass(commands);
    barrier(commands);
    target.copyTo(commands, result);
  });
  expectWords(result.read<uint32_t>(), {salt});
}

void computeSums(const Device& device, uint32_t salt) {
  constexpr uint32_t kGroups = 64;
  const Buffer sums(device, kGroups * sizeof(uint32_t));
  const DescriptorSet set(device, {storageBuffer(sums)});
  dispatch(device, {.shader = shaders().sums, .sets = {&set}, .constants = {salt}}, kGroups);
  expectWords(sums.read<uint32_t>(), Words(kGroups, salt + 31 * 32 / 2));
}

void sampleMixedFormats(const Device& device, uint32_t salt) {
  const Image narrow(device, {.format = VK_FORMAT_R8_UINT});
  const Image wide(device, {.format = VK_FORMAT_R16_UINT});
  narrow.upload(std::vector<uint8_t>{7});
  wide.upload(std::vector<uint8_t>{0, 1});
  const auto sampler = createSampler(device, samplerInfo(VK_FILTER_NEAREST));
  Descriptor second = sampledTexture(wide.view(), sampler);
  second.continuesArray = true;
  const Buffer texels(device, 8);
  const DescriptorSet set(device, {storageBuffer(texels), sampledTexture(narrow.view(), sampler), second});
  dispatch(device, {.shader = shaders().mixed, .sets = {&set}, .constants = {salt}}, 2);
  expectWords(texels.read<uint32_t>(), {salt + 7, salt + 256});
}

void useOtherObjects(const Device& device, uint32_t salt) {
  usePipelineCaches(device, salt);
  const Buffer buffer(device, 16);
  const auto view = buffer.createView(VK_FORMAT_R32_UINT);
  const auto slot = create(device, vkCreatePrivateDataSlot, vkDestroyPrivateDataSlot,
                           {.sType = VK_STRUCTURE_TYPE_PRIVATE_DATA_SLOT_CREATE_INFO});
  check(vkSetPrivateData(device, VK_OBJECT_TYPE_BUFFER, uint64_t(VkBuffer(buffer)), slot, 1), "set private data");
  const auto event = create(device, vkCreateEvent, vkDestroyEvent, {.sType = VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
  const auto queries = create(
      device, vkCreateQueryPool, vkDestroyQueryPool,
      {.sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryType = VK_QUERY_TYPE_OCCLUSION, .queryCount = 1});
  const Image compressed(device, {.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK, .extent = {4, 4}});

  const VkCommandBufferInheritanceInfo inheritance{VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO};
  const Commands secondary(device, &inheritance);
  compressed.copyFrom(secondary, buffer);
  barrier(secondary);
  vkCmdFillBuffer(secondary, buffer, 0, 12, salt);
  check(secondary.end(), "record commands");
  const Commands commands(device);
  vkCmdExecuteCommands(commands, 1, secondary.address());
  vkCmdResetQueryPool(commands, queries, 0, 1);
  vkCmdBeginQuery(commands, queries, 0, 0);
  vkCmdEndQuery(commands, queries, 0);
  vkCmdSetEvent(commands, event, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
  vkCmdUpdateBuffer(commands, buffer, 12, 4, &salt);
  check(commands.end(), "record commands");
  submitInTwo(device, commands);
  expectWords(buffer.read<uint32_t>(), Words(4, salt));
}

void present(const Device& device, uint32_t) {
  const auto surface = createHeadlessSurface(device);
  const Image picture(device, {.extent = {8, 6}});
  const Swapchain swapchain(device, {.surface = surface, .extent = {8, 6}, .degrees = 90});
  check(swapchain.show(picture), "present");
  check(vkQueueWaitIdle(device.queue()), "wait for the queue");
}

uint64_t drawFrame(const Device& device, uint32_t salt) {
  constexpr VkExtent2D kNative{67, 131};
  const Image texture = createTexture(device, stripes());
  VkSamplerCreateInfo how = samplerInfo();
  how.mipLodBias = 0.3F;
  const auto sampler = createSampler(device, how);
  const DescriptorSet set(device, {sampledTexture(texture.view(), sampler)});
  const Image samples(device, {.extent = kNative, .samples = VK_SAMPLE_COUNT_4_BIT});
  const Image depth(device, {.format = VK_FORMAT_D16_UNORM, .extent = kNative, .samples = VK_SAMPLE_COUNT_4_BIT});
  const Image resolved(device, {.extent = kNative});
  const RenderPass pass(device, {.attachments = {{&samples, {.color = {{0.1F, 0.7F, 1e-40F, 0.3F}}}},
                                                 {&depth, {.depthStencil = {0.9F}}},
                                                 {&resolved}},
                                 .degrees = 90});
  GraphicsPipelineInfo info{.vertex = shaders().cover,
                            .fragment = shaders().textured,
                            .sets = {&set},
                            .viewports = {{0.3F, 0.7F, 129.9F, 65.1F, 0.1F, 0.8F}},
                            .depthStencil = kDepthLess,
                            .constants = {salt}};
  const Pipeline opaque(device, pass, info);
  info.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
  info.blends = {kAlphaBlend};
  info.tessellationControl = shaders().control;
  info.tessellationEvaluation = shaders().evaluation;
  info.geometry = shaders().geometry;
  const Pipeline lines(device, pass, info);
  device.run([&](VkCommandBuffer commands) {
    pass.begin(commands);
    for (const Pipeline* pipeline : {&opaque, &lines}) {
      pipeline->bind(commands);
      vkCmdDraw(commands, 3, 1, 0, 0);
    }
    vkCmdEndRenderPass(commands);
  });
  const Picture picture = resolved.readBack({.degrees = 90});
  return std::hash<std::string_view>()({reinterpret_cast<const char*>(picture.bytes.data()), picture.bytes.size()});
}

uint64_t runEveryWorkload(const Device& device, uint32_t salt) {
  for (const auto workload : {drawPixel, computeSums, sampleMixedFormats, useOtherObjects, present})
    workload(device, salt);
  return drawFrame(device, salt);
}

}  // namespace swivel::test
