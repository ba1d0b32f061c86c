// Invalid use, which Swivel refuses by name. Another driver may do anything with it.
#include <fmt/core.h>

#include <algorithm>

#include "tools/cli/conform/cases/case.hpp"
#include "tools/lib/client/buffer.hpp"
#include "tools/lib/scenes/transfers/commands.hpp"

namespace swivel::conform {

using namespace client;

namespace {

constexpr VkExtent2D kUpright = {8, 6};
constexpr VkExtent2D kNative = {6, 8};
constexpr int kRotate90Only[] = {90};

using Misuse = std::function<void(const Device&)>;

// `corrupt` changes a valid upload at 90 degrees.
Misuse upload(void (*corrupt)(VkBufferImageCopy2&, VkCopyCommandTransformInfoQCOM&),
              const ImageInfo& info = {.extent = kNative}) {
  return [=](const Device& device) {
    const Image image(device, info);
    const Buffer buffer(device, 1024);
    VkCopyCommandTransformInfoQCOM transform = *transfers::copyTransform(90);
    VkBufferImageCopy2 region{.sType = VK_STRUCTURE_TYPE_BUFFER_IMAGE_COPY_2,
                              .pNext = &transform,
                              .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                              .imageOffset = {int32_t(kNative.width), 0, 0},
                              .imageExtent = {kUpright.width, kUpright.height, 1}};
    if (corrupt) corrupt(region, transform);
    device.run([&](VkCommandBuffer commands) { transfers::upload(device, commands, buffer, image, {region}); });
  };
}

// `corrupt` changes a valid pass at 90 degrees, which executes an empty secondary command buffer.
Misuse pass(void (*corrupt)(VkRenderPassBeginInfo&, VkCommandBufferInheritanceInfo&), const Subpass& subpass = {{0}}) {
  return [=](const Device& device) {
    const Image image(device, {.extent = kNative,
                               .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT});
    const RenderPass rotatedPass(device, {.attachments = {{&image}}, .subpasses = {subpass}, .degrees = 90});
    VkRenderPassBeginInfo begin = rotatedPass.beginInfo();
    VkCommandBufferInheritanceInfo inheritance = rotatedPass.inheritance();
    if (corrupt) corrupt(begin, inheritance);
    const Commands secondary(device, &inheritance);
    check(secondary.end(), "record a secondary command buffer");
    device.run([&](VkCommandBuffer commands) {
      vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS);
      vkCmdExecuteCommands(commands, 1, secondary.address());
      vkCmdEndRenderPass(commands);
    });
  };
}

Result expectRefusal(Fixture& fixture, const Misuse& misuse, std::string_view vuid) {
  try {
    misuse(fixture.device);
  } catch (const VulkanError& error) {
    if (error.result() != VK_ERROR_VALIDATION_FAILED_EXT) throw;
    const std::vector<Message> messages = fixture.device.takeMessages();
    if (std::ranges::any_of(messages, [&](const Message& message) { return message.id.ends_with(vuid); })) return {};
    return {Status::Failed, fmt::format("it was refused, but no message names VUID {}", vuid)};
  }
  return {Status::Failed, fmt::format("the driver accepted a breach of VUID {}", vuid)};
}

}  // namespace

void addRefusalCases(Cases& cases) {
  const auto add = [&](const char* extension, const char* name, const char* vuid, const Misuse& misuse) {
    const CaseGroup group{cases, "promise.refuses", extension,
                          "Invalid use fails the command, with a message that names its VUID."};
    group.add(name, kRotate90Only, [=](Fixture& fixture, int) { return expectRefusal(fixture, misuse, vuid); });
  };
  add(kCopyExtension, "mirror_transform", "04560",
      upload([](auto&, auto& transform) { transform.transform = VK_SURFACE_TRANSFORM_HORIZONTAL_MIRROR_BIT_KHR; }));
  add(kCopyExtension, "region_outside_image", "04554", upload([](auto& region, auto&) { region.imageOffset.x = 0; }));
  add(kCopyExtension, "volume_image", "06203", upload(nullptr, {.extent = kNative, .type = VK_IMAGE_TYPE_3D}));
  add(kPassExtension, "render_area_offset", "02869", pass([](auto& begin, auto&) { begin.renderArea.offset.x = 1; }));
  add(kPassExtension, "native_render_area", "02870",
      pass([](auto& begin, auto&) { begin.renderArea.extent = kNative; }));
  add(kPassExtension, "missing_inheritance", "02865",
      pass([](auto&, auto& inheritance) { inheritance.pNext = nullptr; }));
  add(kPassExtension, "input_attachment", "02868", pass(nullptr, {.inputs = {0}}));
}

}  // namespace swivel::conform
