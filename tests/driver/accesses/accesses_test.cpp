#include "tests/driver/accesses/accesses_test.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace swivel::test {
namespace {

using Names = std::map<uint64_t, std::string>;

const Names kStages{{VK_PIPELINE_STAGE_2_COPY_BIT, "copy"},
                    {VK_PIPELINE_STAGE_2_COPY_INDIRECT_BIT_KHR, "copy-indirect"},
                    {VK_PIPELINE_STAGE_2_BLIT_BIT, "blit"},
                    {VK_PIPELINE_STAGE_2_RESOLVE_BIT, "resolve"},
                    {VK_PIPELINE_STAGE_2_CLEAR_BIT, "clear"},
                    {VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT, "indirect"},
                    {VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT, "indices"},
                    {VK_PIPELINE_STAGE_2_VERTEX_ATTRIBUTE_INPUT_BIT, "attributes"},
                    {VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT, "vertex"},
                    {VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT, "fragment"},
                    {VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT, "compute"},
                    {VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT, "early"},
                    {VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT, "late"},
                    {VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT, "output"},
                    {VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT, "feedback"},
                    {VK_PIPELINE_STAGE_2_CONDITIONAL_RENDERING_BIT_EXT, "conditional"}};
const Names kAccesses{{VK_ACCESS_2_MEMORY_READ_BIT, "read"},
                      {VK_ACCESS_2_MEMORY_WRITE_BIT, "write"},
                      {VK_ACCESS_2_TRANSFER_READ_BIT, "transfer-read"},
                      {VK_ACCESS_2_TRANSFER_WRITE_BIT, "transfer-write"},
                      {VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT, "command-read"},
                      {VK_ACCESS_2_INDEX_READ_BIT, "index-read"},
                      {VK_ACCESS_2_VERTEX_ATTRIBUTE_READ_BIT, "attribute-read"},
                      {VK_ACCESS_2_UNIFORM_READ_BIT, "uniform-read"},
                      {VK_ACCESS_2_SHADER_SAMPLED_READ_BIT, "sampled-read"},
                      {VK_ACCESS_2_SHADER_STORAGE_READ_BIT, "storage-read"},
                      {VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT, "storage-write"},
                      {VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT, "input-read"},
                      {VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT, "color-read"},
                      {VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT, "color-write"},
                      {VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT, "test-read"},
                      {VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT, "test-write"},
                      {VK_ACCESS_2_TRANSFORM_FEEDBACK_WRITE_BIT_EXT, "feedback-write"},
                      {VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_READ_BIT_EXT, "counter-read"},
                      {VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_WRITE_BIT_EXT, "counter-write"},
                      {VK_ACCESS_2_CONDITIONAL_RENDERING_READ_BIT_EXT, "predicate-read"}};
const Names kAspects{{VK_IMAGE_ASPECT_COLOR_BIT, "color"},
                     {VK_IMAGE_ASPECT_DEPTH_BIT, "depth"},
                     {VK_IMAGE_ASPECT_STENCIL_BIT, "stencil"}};
const Names kLayouts{{VK_IMAGE_LAYOUT_UNDEFINED, "undefined"},
                     {VK_IMAGE_LAYOUT_GENERAL, "general"},
                     {VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL, "attachment"},
                     {VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL, "read-only"},
                     {VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, "source"},
                     {VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, "destination"}};

std::string textOf(uint64_t flags, const Names& names) {
  std::string text;
  for (; flags != 0; flags &= flags - 1) text += (text.empty() ? "" : "+") + names.at(flags & -flags);
  return text.empty() ? "none" : text;
}

}  // namespace

std::string AccessesTest::placeOf(const icd::Access& access) const {
  for (const auto& [name, buffer] : buffers) {
    const size_t offset = uintptr_t(access.bytes.data()) - uintptr_t(buffer.mapped().data());
    if (offset < buffer.size()) return fmt::format("{}[{},{})", name, offset, offset + access.bytes.size());
  }
  for (const auto& [name, image] : images) {
    if (!access.texels || access.texels->image != imageOf(image)) continue;
    const icd::ImageRegion& at = *access.texels;
    return fmt::format("{}.{} {} [{},{}) {},{}-{},{} {}", name, textOf(at.aspect, kAspects), at.level, at.firstLayer,
                       at.firstLayer + at.layerCount, at.rect.left, at.rect.top, at.rect.right, at.rect.bottom,
                       kLayouts.at(access.layout));
  }
  return "?";
}

Lines AccessesTest::described(FunctionRef<void(VkCommandBuffer)> record, std::vector<icd::Access::Kind> kinds) const {
  const client::Commands commands(device);
  record(commands);
  EXPECT_EQ(commands.end(), VK_SUCCESS);
  Lines lines;
  for (const icd::Access& access : accessesIn(commands)) {
    if (!kinds.empty() && std::ranges::count(kinds, access.kind) == 0) continue;
    lines.push_back(textOf(access.stages, kStages) + " " + textOf(access.access, kAccesses) + " " + placeOf(access));
    if (access.kind == icd::Access::Kind::Transition) lines.back() += " to " + kLayouts.at(access.newLayout);
    if (access.discards) lines.back() += ", discarding";
  }
  return lines;
}

}  // namespace swivel::test
