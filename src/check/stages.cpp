#include "check/stages.hpp"

#include <array>
#include <span>

namespace swivel::check {
namespace {

constexpr Stages kTop = VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT;
constexpr Stages kBottom = VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT;
constexpr Stages kTransfers = VK_PIPELINE_STAGE_2_COPY_BIT | VK_PIPELINE_STAGE_2_BLIT_BIT |
                              VK_PIPELINE_STAGE_2_RESOLVE_BIT | VK_PIPELINE_STAGE_2_CLEAR_BIT;
constexpr Stages kVertexInput = VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT | VK_PIPELINE_STAGE_2_VERTEX_ATTRIBUTE_INPUT_BIT;
constexpr Stages kPreRasterization =
    VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT | VK_PIPELINE_STAGE_2_TESSELLATION_CONTROL_SHADER_BIT |
    VK_PIPELINE_STAGE_2_TESSELLATION_EVALUATION_SHADER_BIT | VK_PIPELINE_STAGE_2_GEOMETRY_SHADER_BIT |
    VK_PIPELINE_STAGE_2_TASK_SHADER_BIT_EXT | VK_PIPELINE_STAGE_2_MESH_SHADER_BIT_EXT;
constexpr Stages kStructureBuild = VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_BUILD_BIT_KHR;
constexpr Stages kStructureCopy = VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_COPY_BIT_KHR;
constexpr VkAccessFlags2 kShaderReads = VK_ACCESS_2_SHADER_READ_BIT | VK_ACCESS_2_SHADER_SAMPLED_READ_BIT |
                                        VK_ACCESS_2_SHADER_STORAGE_READ_BIT |
                                        VK_ACCESS_2_SHADER_BINDING_TABLE_READ_BIT_KHR;

// Each is in logical order.
constexpr Stages kGraphics[] = {VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT,
                                VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT,
                                VK_PIPELINE_STAGE_2_VERTEX_ATTRIBUTE_INPUT_BIT,
                                VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT,
                                VK_PIPELINE_STAGE_2_TESSELLATION_CONTROL_SHADER_BIT,
                                VK_PIPELINE_STAGE_2_TESSELLATION_EVALUATION_SHADER_BIT,
                                VK_PIPELINE_STAGE_2_GEOMETRY_SHADER_BIT,
                                VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT,
                                VK_PIPELINE_STAGE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR,
                                VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT,
                                VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT,
                                VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT,
                                VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT};
constexpr Stages kMeshes[] = {
    VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT,        VK_PIPELINE_STAGE_2_TASK_SHADER_BIT_EXT,
    VK_PIPELINE_STAGE_2_MESH_SHADER_BIT_EXT,      VK_PIPELINE_STAGE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR,
    VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT, VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT,
    VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT,  VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT};
constexpr Stages kDensities[] = {VK_PIPELINE_STAGE_2_FRAGMENT_DENSITY_PROCESS_BIT_EXT,
                                 VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT, VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT,
                                 VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT,
                                 VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT};
constexpr Stages kCompute[] = {VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT, VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT};
constexpr Stages kRays[] = {VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT, VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR};
constexpr Stages kCopies[] = {VK_PIPELINE_STAGE_2_COPY_INDIRECT_BIT_KHR, kTransfers};
constexpr std::array<std::span<const Stages>, 6> kPipelines = {kGraphics, kMeshes, kDensities,
                                                               kCompute,  kRays,   kCopies};

constexpr Stages kAllGraphics = [] {
  Stages all = kPreRasterization | kDensities[0] | VK_PIPELINE_STAGE_2_CONDITIONAL_RENDERING_BIT_EXT;
  for (const Stages stage : kGraphics) all |= stage;
  return all;
}();

Stages spelledOut(Stages stages) {
  if (stages & VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT) return ~Stages{0};
  if (stages & VK_PIPELINE_STAGE_2_ALL_GRAPHICS_BIT) stages |= kAllGraphics;
  if (stages & VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT) stages |= kTransfers;
  if (stages & (VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT | kStructureBuild)) stages |= kStructureCopy;
  if (stages & VK_PIPELINE_STAGE_2_VERTEX_INPUT_BIT) stages |= kVertexInput;
  if (stages & VK_PIPELINE_STAGE_2_PRE_RASTERIZATION_SHADERS_BIT) stages |= kPreRasterization;
  return stages;
}

// The stages that follow one of `stages`, from `first` to `last`.
template <typename Iterator>
Stages stagesBeyond(Stages stages, Iterator first, Iterator last) {
  Stages beyond = 0;
  for (bool isPast = false; first != last; ++first) {
    if (isPast) beyond |= *first;
    isPast |= (stages & *first) != 0;
  }
  return beyond;
}

struct Name {
  VkFlags64 bits;
  const char* name;
};

std::string namesOf(VkFlags64 bits, std::span<const Name> names, const char* prefix) {
  std::string text;
  for (const Name& each : names) {
    if (bits & each.bits) text += std::string(text.empty() ? "" : " | ") + prefix + each.name;
  }
  return text.empty() ? "0" : text;
}

}  // namespace

Scope expanded(Scope scope) {
  VkAccessFlags2 access = scope.access;
  if (access & VK_ACCESS_2_SHADER_READ_BIT) access |= kShaderReads;
  if (access & VK_ACCESS_2_SHADER_WRITE_BIT) access |= VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT;
  if (access & VK_ACCESS_2_COLOR_ATTACHMENT_READ_NONCOHERENT_BIT_EXT) access |= VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT;
  if (access & VK_ACCESS_2_MEMORY_READ_BIT) access |= ~kWriteAccess;
  if (access & VK_ACCESS_2_MEMORY_WRITE_BIT) access |= kWriteAccess;
  return {spelledOut(scope.stages), access};
}

Stages withEarlierStages(Stages stages) {
  if (stages & kBottom) return ~Stages{0};
  const Stages given = spelledOut(stages);
  Stages all = given | kTop;
  for (const auto pipeline : kPipelines) all |= stagesBeyond(given, pipeline.rbegin(), pipeline.rend());
  return all;
}

Stages withLaterStages(Stages stages) {
  if (stages & kTop) return ~Stages{0};
  const Stages given = spelledOut(stages);
  Stages all = given | kBottom;
  for (const auto pipeline : kPipelines) all |= stagesBeyond(given, pipeline.begin(), pipeline.end());
  return all;
}

std::string namesOfStages(Stages stages) {
  static constexpr Name kNames[] = {
      {VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT, "DRAW_INDIRECT_BIT"},
      {kVertexInput, "VERTEX_INPUT_BIT"},
      {VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT, "VERTEX_SHADER_BIT"},
      {VK_PIPELINE_STAGE_2_TESSELLATION_CONTROL_SHADER_BIT, "TESSELLATION_CONTROL_SHADER_BIT"},
      {VK_PIPELINE_STAGE_2_TESSELLATION_EVALUATION_SHADER_BIT, "TESSELLATION_EVALUATION_SHADER_BIT"},
      {VK_PIPELINE_STAGE_2_GEOMETRY_SHADER_BIT, "GEOMETRY_SHADER_BIT"},
      {VK_PIPELINE_STAGE_2_TASK_SHADER_BIT_EXT, "TASK_SHADER_BIT_EXT"},
      {VK_PIPELINE_STAGE_2_MESH_SHADER_BIT_EXT, "MESH_SHADER_BIT_EXT"},
      {VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT, "TRANSFORM_FEEDBACK_BIT_EXT"},
      {VK_PIPELINE_STAGE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR, "FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR"},
      {VK_PIPELINE_STAGE_2_FRAGMENT_DENSITY_PROCESS_BIT_EXT, "FRAGMENT_DENSITY_PROCESS_BIT_EXT"},
      {VK_PIPELINE_STAGE_2_CONDITIONAL_RENDERING_BIT_EXT, "CONDITIONAL_RENDERING_BIT_EXT"},
      {VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT, "EARLY_FRAGMENT_TESTS_BIT"},
      {VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT, "FRAGMENT_SHADER_BIT"},
      {VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT, "LATE_FRAGMENT_TESTS_BIT"},
      {VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT, "COLOR_ATTACHMENT_OUTPUT_BIT"},
      {VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT, "COMPUTE_SHADER_BIT"},
      {VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR, "RAY_TRACING_SHADER_BIT_KHR"},
      {kStructureBuild | kStructureCopy, "ACCELERATION_STRUCTURE_BUILD_BIT_KHR"},
      {kTransfers, "TRANSFER_BIT"},
      {VK_PIPELINE_STAGE_2_COPY_INDIRECT_BIT_KHR, "2_COPY_INDIRECT_BIT_KHR"}};
  return namesOf(stages, kNames, "VK_PIPELINE_STAGE_");
}

std::string namesOfAccess(VkAccessFlags2 access) {
  static constexpr Name kNames[] = {
      {VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT, "INDIRECT_COMMAND_READ_BIT"},
      {VK_ACCESS_2_INDEX_READ_BIT, "INDEX_READ_BIT"},
      {VK_ACCESS_2_VERTEX_ATTRIBUTE_READ_BIT, "VERTEX_ATTRIBUTE_READ_BIT"},
      {VK_ACCESS_2_UNIFORM_READ_BIT, "UNIFORM_READ_BIT"},
      {VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT, "INPUT_ATTACHMENT_READ_BIT"},
      {kShaderReads, "SHADER_READ_BIT"},
      {VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT, "SHADER_WRITE_BIT"},
      {VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT, "COLOR_ATTACHMENT_READ_BIT"},
      {VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT, "COLOR_ATTACHMENT_WRITE_BIT"},
      {VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT, "DEPTH_STENCIL_ATTACHMENT_READ_BIT"},
      {VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT, "DEPTH_STENCIL_ATTACHMENT_WRITE_BIT"},
      {VK_ACCESS_2_TRANSFER_READ_BIT, "TRANSFER_READ_BIT"},
      {VK_ACCESS_2_TRANSFER_WRITE_BIT, "TRANSFER_WRITE_BIT"},
      {VK_ACCESS_2_TRANSFORM_FEEDBACK_WRITE_BIT_EXT, "TRANSFORM_FEEDBACK_WRITE_BIT_EXT"},
      {VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_READ_BIT_EXT, "TRANSFORM_FEEDBACK_COUNTER_READ_BIT_EXT"},
      {VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_WRITE_BIT_EXT, "TRANSFORM_FEEDBACK_COUNTER_WRITE_BIT_EXT"},
      {VK_ACCESS_2_ACCELERATION_STRUCTURE_READ_BIT_KHR, "ACCELERATION_STRUCTURE_READ_BIT_KHR"},
      {VK_ACCESS_2_ACCELERATION_STRUCTURE_WRITE_BIT_KHR, "ACCELERATION_STRUCTURE_WRITE_BIT_KHR"},
      {VK_ACCESS_2_CONDITIONAL_RENDERING_READ_BIT_EXT, "CONDITIONAL_RENDERING_READ_BIT_EXT"},
      {VK_ACCESS_2_FRAGMENT_SHADING_RATE_ATTACHMENT_READ_BIT_KHR, "FRAGMENT_SHADING_RATE_ATTACHMENT_READ_BIT_KHR"},
      {VK_ACCESS_2_FRAGMENT_DENSITY_MAP_READ_BIT_EXT, "FRAGMENT_DENSITY_MAP_READ_BIT_EXT"}};
  return namesOf(access, kNames, "VK_ACCESS_");
}

}  // namespace swivel::check
