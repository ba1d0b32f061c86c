// Commands that bind pipelines, descriptors and push constants.
#include <fmt/core.h>

#include <algorithm>

#include "base/errors.hpp"
#include "base/function_ref.hpp"
#include "icd/commands/bind_points.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/commands/recording_state.hpp"
#include "icd/commands/set_binding.hpp"
#include "icd/objects/descriptor_set.hpp"
#include "icd/objects/pipeline.hpp"

namespace swivel::icd {
namespace {

// Applications do combine VK_WHOLE_SIZE with a dynamic offset, which moves the range's end out of the buffer. Then a
// copy of the set is bound, with that range cut short.
std::span<const std::byte> keepInsideBuffers(CommandBuffer& commands, const SetMemory& set,
                                             std::span<const uint32_t> dynamicOffsets) {
  std::span<std::byte> bytes = set.bytes;
  const std::span<const uint32_t> descriptors = set.layout.dynamicBuffers();
  for (size_t index = 0; index < std::min(descriptors.size(), dynamicOffsets.size()); ++index) {
    const auto& buffer = reinterpret_cast<const StoredBuffer&>(set.bytes[descriptors[index]]);
    const uint32_t room = buffer.bytesToEnd - std::min(dynamicOffsets[index], buffer.bytesToEnd);
    if (buffer.size <= room) continue;
    if (bytes.data() == set.bytes.data()) bytes = makeSetMemory(commands, bytes.size(), bytes);
    reinterpret_cast<StoredBuffer&>(bytes[descriptors[index]]).size = room;
  }
  return bytes;
}

// Takes a set's offsets from the front of `left`. Those that are missing are zero.
std::span<const uint32_t> takeDynamicOffsets(CommandBuffer& commands, uint32_t set, size_t count,
                                             std::span<const uint32_t>& left) {
  if (count == 0) return {};
  if (count > left.size()) {
    UsageReporter(commands).report(
        "VUID-vkCmdBindDescriptorSets-dynamicOffsetCount-00359",
        fmt::format("set {} has {} dynamic buffers, but {} offsets are left; give one for each", set, count,
                    left.size()));
  }
  const size_t taken = std::min(count, left.size());
  auto& padded = commands.arena().make<std::array<uint32_t, texture::kMaxDynamicBuffers>>();
  std::ranges::copy(std::exchange(left, left.subspan(taken)).first(taken), padded.begin());
  return std::span(padded).first(count);
}

// Earlier draws keep their descriptors, so each push updates a copy of the one before.
void pushDescriptors(CommandBuffer& commands, VkPipelineBindPoint point, const PipelineLayout& pipelineLayout,
                     uint32_t index, FunctionRef<void(const SetMemory&, const UsageReporter&)> update) {
  const UsageReporter reporter(commands);
  reporter.skipIfInvalid([&] {
    const SetLayout& layout = pipelineLayout.set(index);
    std::span<const std::byte>& previous = commands.state().pushedDescriptors(point);
    if (previous.size() != layout.bytes()) previous = {};
    const SetMemory memory{layout, makeSetMemory(commands, layout.bytes(), previous)};
    layout.initialize(memory.bytes);
    update(memory, reporter);
    previous = memory.bytes;
    recordBind(commands, {point, index, memory.bytes});
  });
}

}  // namespace

std::span<std::byte> makeSetMemory(CommandBuffer& commands, size_t size, std::span<const std::byte> contents) {
  const size_t padded = bytesWithOrigins(size) + image::kReadSlack;
  auto* bytes = static_cast<std::byte*>(commands.arena().allocate(padded, texture::kDescriptorBytes));
  std::fill(std::copy_n(contents.data(), bytesWithOrigins(contents.size()), bytes), bytes + padded, std::byte{});
  return {bytes, size};
}

void recordBind(CommandBuffer& commands, const cmd::BindSet& bind) {
  commands.state().checks.noteDescriptorSet(bind.point, bind.index);
  commands.record(bind);
}

void CmdBindPipeline(CommandBuffer& commands, VkPipelineBindPoint point, Pipeline& pipeline) {
  if (pipeline.bindPoint() != point) {
    return UsageReporter(commands).report(
        "VUID-vkCmdBindPipeline-pipelineBindPoint-00779",
        "the pipeline is for another bind point; bind it at VK_PIPELINE_BIND_POINT_GRAPHICS, "
        "VK_PIPELINE_BIND_POINT_COMPUTE or VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR, according to its kind");
  }
  if (pipeline.isLibrary()) {
    throw InvalidUsage("VUID-vkCmdBindPipeline-pipeline-03382",
                       "the pipeline is a library; link it, and bind the result");
  }
  commands.state().checks.notePipeline(point, pipeline.needs());
  commands.record(cmd::BindPipeline{&pipeline});
}

void CmdBindDescriptorSets(CommandBuffer& commands, VkPipelineBindPoint point, PipelineLayout& layout, uint32_t index,
                           std::span<const VkDescriptorSet> sets, std::span<const uint32_t> dynamicOffsets) {
  UsageReporter(commands).skipIfInvalid([&] {
    for (VkDescriptorSet set : sets) {
      const SetLayout& setLayout = layout.set(index);
      if (set) {
        const auto offsets = takeDynamicOffsets(commands, index, setLayout.dynamicBuffers().size(), dynamicOffsets);
        recordBind(commands, {point, index, keepInsideBuffers(commands, objectOf(set)->memory(), offsets), offsets});
      }
      ++index;
    }
  });
}

void CmdPushDescriptorSet(CommandBuffer& commands, VkPipelineBindPoint point, PipelineLayout& layout, uint32_t index,
                          std::span<const VkWriteDescriptorSet> writes) {
  pushDescriptors(commands, point, layout, index, [&](const SetMemory& memory, const UsageReporter& reporter) {
    for (const VkWriteDescriptorSet& write : writes) memory.write(write, reporter);
  });
}

void CmdPushDescriptorSetWithTemplate(CommandBuffer& commands, DescriptorUpdateTemplate& update, PipelineLayout& layout,
                                      uint32_t index, const void* data) {
  pushDescriptors(
      commands, update.bindPoint(), layout, index,
      [&](const SetMemory& memory, const UsageReporter& reporter) { update.apply(memory, data, reporter); });
}

void CmdPushConstants(CommandBuffer& commands, PipelineLayout&, VkShaderStageFlags stages, uint32_t offset,
                      std::span<const std::byte> values) {
  if (offset + values.size() > texture::kMaxPushConstantBytes) {
    throw InvalidUsage("VUID-vkCmdPushConstants-size-00371",
                       fmt::format("{} bytes at offset {} are too many; keep within maxPushConstantsSize, which is {}",
                                   values.size(), offset, texture::kMaxPushConstantBytes));
  }
  commands.record(cmd::PushConstants{stages, offset, commands.keep(values)});
}

void CmdBindDescriptorSets2(CommandBuffer& commands, const VkBindDescriptorSetsInfo& info) {
  forEachBindPoint(info.stageFlags, [&](VkPipelineBindPoint point) {
    CmdBindDescriptorSets(commands, point, *objectOf(info.layout), info.firstSet,
                          {info.pDescriptorSets, info.descriptorSetCount},
                          {info.pDynamicOffsets, info.dynamicOffsetCount});
  });
}

void CmdPushDescriptorSet2(CommandBuffer& commands, const VkPushDescriptorSetInfo& info) {
  forEachBindPoint(info.stageFlags, [&](VkPipelineBindPoint point) {
    CmdPushDescriptorSet(commands, point, *objectOf(info.layout), info.set,
                         {info.pDescriptorWrites, info.descriptorWriteCount});
  });
}

void CmdPushDescriptorSetWithTemplate2(CommandBuffer& commands, const VkPushDescriptorSetWithTemplateInfo& info) {
  CmdPushDescriptorSetWithTemplate(commands, *objectOf(info.descriptorUpdateTemplate), *objectOf(info.layout), info.set,
                                   info.pData);
}

void CmdPushConstants2(CommandBuffer& commands, const VkPushConstantsInfo& info) {
  CmdPushConstants(commands, *objectOf(info.layout), info.stageFlags, info.offset,
                   {static_cast<const std::byte*>(info.pValues), info.size});
}

}  // namespace swivel::icd
