#include "tools/lib/scenes/harness/pass_recorder.hpp"

namespace swivel::render {

using namespace client;

namespace {

// Points `chain`, if it holds a structure, at a copy of it with another type value.
template <typename Structure>
void retype(const void*& chain, Structure& copy, VkStructureType type) {
  if (!chain) return;
  copy = *static_cast<const Structure*>(chain);
  copy.sType = type;
  chain = &copy;
}

// Issue 1 in the extension's appendix.
bool expectsSwappedTypes(const VkPhysicalDeviceProperties& device) {
  constexpr uint32_t kQualcomm = 0x5143;
  constexpr uint32_t kMajor = 512U << 22;
  return device.vendorID == kQualcomm && device.driverVersion >= kMajor && device.driverVersion < (kMajor | 469U << 12);
}

}  // namespace

PassRecorder::PassRecorder(const Device& device, RenderPass pass, const std::vector<Draw>& draws,
                           const Conditions& conditions, const DescriptorSet& set, Recording recording)
    : device_(device), pass_(std::move(pass)), recording_(recording) {
  if (recording.renderPass2) require(hasRenderPass2(device), VK_KHR_CREATE_RENDERPASS_2_EXTENSION_NAME);
  if (recording.nested) requireExtension(device, VK_EXT_NESTED_COMMAND_BUFFER_EXTENSION_NAME);
  recording_.swappedTypes |= expectsSwappedTypes(device.properties());
  for (const Draw& draw : draws) {
    draws_.emplace_back(device, draw, conditions, pass_, set);
    const bool isInline = !recording.secondaries || (recording.nested && draws_.size() % 2 == 0);
    executed_.push_back(isInline ? VK_NULL_HANDLE : secondaryFor(draws_.back()));
  }
}

VkCommandBuffer PassRecorder::secondaryFor(const PreparedDraw& draw) {
  const VkCommandBuffer inner =
      recordSecondary(draw.subpass(), [&](VkCommandBuffer commands) { draw.record(commands); });
  if (!recording_.nested) return inner;
  return recordSecondary(draw.subpass(), [&](VkCommandBuffer commands) { vkCmdExecuteCommands(commands, 1, &inner); });
}

VkCommandBuffer PassRecorder::recordSecondary(uint32_t subpass, FunctionRef<void(VkCommandBuffer)> record) {
  VkCommandBufferInheritanceInfo inheritance = pass_.inheritance(subpass);
  VkCommandBufferInheritanceRenderPassTransformInfoQCOM swapped;
  if (recording_.swappedTypes)
    retype(inheritance.pNext, swapped, VK_STRUCTURE_TYPE_RENDER_PASS_TRANSFORM_BEGIN_INFO_QCOM);
  const Commands& commands = secondaries_.emplace_back(device_, &inheritance);
  record(commands);
  check(commands.end(), "record a secondary command buffer");
  return commands;
}

void PassRecorder::begin(VkCommandBuffer commands, const VkSubpassBeginInfo& subpass) const {
  VkRenderPassBeginInfo info = pass_.beginInfo();
  VkRenderPassTransformBeginInfoQCOM swapped;
  if (recording_.swappedTypes) {
    retype(info.pNext, swapped, VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDER_PASS_TRANSFORM_INFO_QCOM);
  }
  recording_.renderPass2 ? SWIVEL_COMMAND(device_, vkCmdBeginRenderPass2)(commands, &info, &subpass)
                         : vkCmdBeginRenderPass(commands, &info, subpass.contents);
}

void PassRecorder::record(VkCommandBuffer commands) const {
  const VkSubpassBeginInfo next{VK_STRUCTURE_TYPE_SUBPASS_BEGIN_INFO, nullptr,
                                recording_.nested        ? VK_SUBPASS_CONTENTS_INLINE_AND_SECONDARY_COMMAND_BUFFERS_EXT
                                : recording_.secondaries ? VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS
                                                         : VK_SUBPASS_CONTENTS_INLINE};
  const VkSubpassEndInfo end{VK_STRUCTURE_TYPE_SUBPASS_END_INFO};
  begin(commands, next);
  uint32_t subpass = 0;
  for (size_t index = 0; index < draws_.size(); ++index) {
    for (; subpass < draws_[index].subpass(); ++subpass) {
      recording_.renderPass2 ? SWIVEL_COMMAND(device_, vkCmdNextSubpass2)(commands, &next, &end)
                             : vkCmdNextSubpass(commands, next.contents);
    }
    executed_[index] ? vkCmdExecuteCommands(commands, 1, &executed_[index]) : draws_[index].record(commands);
  }
  recording_.renderPass2 ? SWIVEL_COMMAND(device_, vkCmdEndRenderPass2)(commands, &end) : vkCmdEndRenderPass(commands);
}

}  // namespace swivel::render
