// Programs that need more than the Android baseline has.
#include <fmt/core.h>

#include "tests/support/faulty_programs/catalogue.hpp"
#include "tools/lib/client/buffer.hpp"
#include "tools/lib/client/pipeline.hpp"
#include "tools/lib/client/swapchain.hpp"
#include "tools/lib/glsl/glsl.hpp"

namespace swivel::faulty {
namespace {

using namespace client;

// For Vulkan 1.1.
Spirv compile(VkShaderStageFlagBits stage, const std::string& source) { return glsl::compileGlsl(stage, source, 3); }

void createCompute(const std::string& source) {
  const Device device(DeviceOptions{});
  const Pipeline pipeline(device, {.shader = compile(VK_SHADER_STAGE_COMPUTE_BIT, source)});
}

void wideImage(bool faulty) {
  const Device device(DeviceOptions{});
  const Image image(device, {.extent = {faulty ? 4097U : 4096U, 1}});
}

void desktopTexture(bool faulty) {
  const Device device(DeviceOptions{});
  const Image image(device, {.format = faulty ? VK_FORMAT_BC1_RGB_UNORM_BLOCK : VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK,
                             .extent = {4, 4},
                             .usage = VK_IMAGE_USAGE_SAMPLED_BIT});
}

void tightUniforms(bool faulty) {
  const Device device(DeviceOptions{});
  const Buffer uniforms(device, 512);
  const DescriptorSet set(device, {uniformBuffer(uniforms, faulty ? 64 : 256, 64)});
}

void manyStorageBuffers(bool faulty) {
  const Device device(DeviceOptions{});
  const Buffer buffer(device, 16);
  const DescriptorSet set(device, std::vector(faulty ? 5 : 4, storageBuffer(buffer)));
  const Pipeline pipeline(device, {compile(VK_SHADER_STAGE_COMPUTE_BIT, "void main() {}"), {&set}});
}

void largeWorkgroup(bool faulty) {
  createCompute(fmt::format("layout(local_size_x = 16, local_size_y = {}) in; void main() {{}}", faulty ? 16 : 8));
}

void doubles(bool faulty) {
  createCompute(fmt::format("shared {} value; void main() {{ value = 1; }}", faulty ? "double" : "float"));
}

void blendFloats(bool faulty) {
  const Device device(DeviceOptions{});
  const Image target(device, {.format = faulty ? VK_FORMAT_R32G32B32A32_SFLOAT : VK_FORMAT_R16G16B16A16_SFLOAT});
  const RenderPass pass(device, {.attachments = {{&target}}});
  const Pipeline pipeline(device, pass,
                          {.vertex = compile(VK_SHADER_STAGE_VERTEX_BIT, "void main() { gl_Position = vec4(0); }"),
                           .fragment = compile(VK_SHADER_STAGE_FRAGMENT_BIT,
                                               "layout(location = 0) out vec4 color; void main() { color = vec4(1); }"),
                           .blends = {kAlphaBlend}});
}

void newerCommand(bool faulty) {
  const Device device(DeviceOptions{});
  const auto setCullMode = PFN_vkCmdSetCullMode(vkGetDeviceProcAddr(device, "vkCmdSetCullMode"));
  device.run([&](VkCommandBuffer commands) {
    if (setCullMode && (faulty || device.hasVersion(VK_API_VERSION_1_3))) setCullMode(commands, VK_CULL_MODE_NONE);
  });
}

void absentFeature(bool faulty) {
  VkPhysicalDevice16BitStorageFeatures storage{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_16BIT_STORAGE_FEATURES,
                                               .storageBuffer16BitAccess = faulty};
  const Device device(DeviceOptions{.features = &storage});
}

void bgraSwapchain(bool faulty) {
  const Device device(withPresentation({}));
  const auto surface = createHeadlessSurface(device);
  const Swapchain swapchain(
      device,
      {.surface = surface, .extent = {16, 16}, .format = faulty ? VK_FORMAT_B8G8R8A8_UNORM : VK_FORMAT_R8G8B8A8_UNORM});
}

Program onAndroid(const char* name, const char* culprit, const char* exceeded, void (*run)(bool)) {
  return {name, "profile-exceeded", culprit, {exceeded}, "SWIVEL_PROFILE=android-2022", run};
}

const Family kFamily{
    onAndroid("profile-wide-image", "vkCreateImage", "maxImageDimension2D", wideImage),
    onAndroid("profile-desktop-texture", "vkCreateImage", "BC1_RGB_UNORM_BLOCK as a sampled image", desktopTexture),
    onAndroid("profile-tight-uniforms", "vkUpdateDescriptorSets", "minUniformBufferOffsetAlignment", tightUniforms),
    onAndroid("profile-many-buffers", "vkCreatePipelineLayout", "maxPerStageDescriptorStorageBuffers",
              manyStorageBuffers),
    onAndroid("profile-large-workgroup", "vkCreateComputePipelines", "maxComputeWorkGroupInvocations", largeWorkgroup),
    onAndroid("profile-doubles", "vkCreateShaderModule", "shaderFloat64", doubles),
    onAndroid("profile-blend-floats", "vkCreateGraphicsPipelines", "R32G32B32A32_SFLOAT with blending", blendFloats),
    onAndroid("profile-newer-command", "vkCmdSetCullMode", "Vulkan 1.3", newerCommand),
    onAndroid("profile-absent-feature", "vkCreateDevice", "storageBuffer16BitAccess", absentFeature),
    onAndroid("profile-bgra-swapchain", "vkCreateSwapchainKHR", "B8G8R8A8_UNORM", bgraSwapchain),
};

}  // namespace
}  // namespace swivel::faulty
