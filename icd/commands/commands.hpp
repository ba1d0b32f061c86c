// What a command buffer holds. Entry points check and translate their arguments into these; the Executor runs them,
// and accessesOf() says what they read and write. Spans point into the command buffer's arena, or into device memory.
#pragma once

#include <string_view>
#include <variant>

#include "icd/commands/accesses/access.hpp"
#include "icd/commands/bound_graphics_state.hpp"
#include "icd/sync/scopes.hpp"
#include "raster/pass.hpp"
#include "transfer/plan.hpp"

namespace swivel::icd {

struct StructureOperation;

// A render pass object's instance, from vkCmdBeginRenderPass on.
struct PassInstance {
  const RenderPass* renderPass = nullptr;
  std::span<const VkImageView> attachments;
  std::span<const VkClearValue> clearValues;
  UprightRect area;
  Rotation rotation;
  uint32_t layers = 1;
  uint32_t subpass = 0;
  std::span<const UprightRect> viewAreas;
  NativeExtent framebuffer;
};

namespace cmd {

// State

struct BindPipeline {
  const Pipeline* pipeline;
};

// All the shader objects that later draws use.
struct BindGraphicsShaders {
  GraphicsShaderObjects objects;
};

struct BindComputeShader {
  const shader::Shader* shader;
};

struct BindSet {
  VkPipelineBindPoint point;
  uint32_t index;
  std::span<const std::byte> bytes;
  // Unless it is empty, zeros pad it to texture::kMaxDynamicBuffers, in case a shader expects another layout.
  std::span<const uint32_t> dynamicOffsets;
};

struct PushConstants {
  VkShaderStageFlags stages;
  uint32_t offset;
  std::span<const std::byte> values;
};

struct BindIndexBuffer {
  raster::BufferRange range;
  uint32_t indexBytes;
};

struct BindVertexBuffer {
  size_t binding;
  raster::BufferRange range;
};

struct BindFeedbackBuffer {
  size_t binding;
  std::span<std::byte> bytes;
};

// Begins or ends transform feedback. Each buffer's count of bytes is loaded from its counter, or stored there.
struct SetFeedback {
  bool active;
  std::array<std::byte*, raster::kMaxFeedbackBuffers> counters;
};

// Begins conditional rendering or, without a predicate, ends it.
struct SetPredicate {
  const std::byte* predicate = nullptr;
  bool inverted = false;
};

// Passes

// A raster::Pass, and the views that its surfaces come from.
struct Pass {
  struct Target {
    const ImageView* view = nullptr;
    VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
    bool mayAlias = false;
  };

  raster::Pass raster;
  std::array<Target, raster::kTargetCount> targets{};
  std::array<Target, raster::kTargetCount> resolves{};
  Target shadingRates;
};

struct BeginPass {
  Pass pass;
  // Empty in dynamic rendering.
  std::optional<uint32_t> subpass;
  // It does nothing if the pass that it resumes is still open.
  bool resuming = false;
  // It is the part of a dynamic rendering instance that follows vkCmdBeginCustomResolveEXT.
  bool customResolve = false;
};

struct EndPass {};

// A pass without draws, for load operations that the next one cannot carry out.
struct ClearingPass {
  Pass pass;
};

// What a render pass object does before `instance.subpass`, or at its end if that is the number of subpasses: layout
// transitions, dependencies, and the DONT_CARE operations that no Pass carries out.
struct SubpassBoundary {
  PassInstance instance;
};

// Draws and dispatches

struct Draw {
  raster::DrawRange range;

  // That of the direct form.
  const char* name() const {
    return range.isMesh() ? "vkCmdDrawMeshTasksEXT" : range.indexed ? "vkCmdDrawIndexed" : "vkCmdDraw";
  }
};

inline raster::DrawRange rangeOf(const VkDrawIndirectCommand& draw) {
  return {false, draw.vertexCount, draw.firstVertex, 0, draw.instanceCount, draw.firstInstance};
}

inline raster::DrawRange rangeOf(const VkDrawIndexedIndirectCommand& draw) {
  return {true, draw.indexCount, draw.firstIndex, draw.vertexOffset, draw.instanceCount, draw.firstInstance};
}

// With a warning, it is empty if it is beyond the limits.
raster::DrawRange rangeOf(const VkDrawMeshTasksIndirectCommandEXT& draw);

struct DrawIndirect {
  std::span<const std::byte> arguments;
  // Null if there are always `maxCount` draws.
  const std::byte* count;
  uint32_t maxCount;
  uint32_t stride;
  bool indexed;
  bool meshTasks = false;

  // Of one draw's arguments.
  size_t size() const {
    if (meshTasks) return sizeof(VkDrawMeshTasksIndirectCommandEXT);
    return indexed ? sizeof(VkDrawIndexedIndirectCommand) : sizeof(VkDrawIndirectCommand);
  }
};

struct DrawByteCount {
  const std::byte* counter;
  uint32_t counterOffset;
  uint32_t stride;
  uint32_t instanceCount;
  uint32_t firstInstance;
};

struct ClearAttachment {
  VkClearAttachment attachment;
  VkClearRect rect;
};

struct Dispatch {
  std::array<uint32_t, 3> firstGroup;
  std::array<uint32_t, 3> groupCount;
};

struct DispatchIndirect {
  const std::byte* groupCount;
};

struct TraceRays {
  VkTraceRaysIndirectCommand2KHR arguments;
  // Replaces the last of them: the dimensions, or all.
  std::span<const std::byte> indirect;
};

// Transfers

struct Transfer {
  // A buffer or an image. A fill, an update and a clear have neither as their source.
  struct Operand {
    std::span<std::byte> buffer;
    const image::Image* image = nullptr;
    VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
  };
  template <typename Region>
  struct Rotated {
    Region region;
    transfer::Transform transform;
  };
  // A copy between an image and memory that a pointer or a device address names, in place of the operand's buffer.
  struct AddressedCopy {
    VkBufferImageCopy region;
    std::span<std::byte> memory;
  };
  // A fill or an update has a VkBufferCopy, and a resolve has VkImageCopy.
  using Regions = std::variant<std::span<const VkBufferCopy>, std::span<const VkImageCopy>,
                               std::span<const Rotated<VkBufferImageCopy>>, std::span<const Rotated<VkImageBlit>>,
                               std::span<const VkImageSubresourceRange>, std::span<const AddressedCopy>,
                               std::span<const transfer::ByteCopy>>;

  // As in transfer::Plan.
  const char* page;
  VkPipelineStageFlags2 stage;
  Operand from;
  Operand to;
  VkFilter filter = VK_FILTER_NEAREST;
  Regions regions;
  std::span<const transfer::Job> jobs;
  // The entry point, for dumps.
  const char* name = "";
};

// It is planned into a Transfer when it runs.
struct CopyIndirect {
  std::span<const std::byte> arguments;
  uint32_t count;
  VkDeviceSize stride;
  // No image in a copy to memory.
  Transfer::Operand to;
  std::span<const VkImageSubresourceLayers> subresources;
};

// Acceleration structures

// A build, a copy or a query.
struct StructureCommand {
  const StructureOperation* operation;
};

// Synchronisation

// A pipeline barrier, or a wait for events.
struct Barrier {
  // It covers a range of a buffer, a range of an image, or else all memory.
  struct Dependency {
    Scopes scopes;
    uint32_t srcQueueFamily = VK_QUEUE_FAMILY_IGNORED;
    uint32_t dstQueueFamily = VK_QUEUE_FAMILY_IGNORED;
    std::span<const std::byte> bytes;
    const Image* image = nullptr;
    VkImageSubresourceRange range{};
    VkImageLayout oldLayout = VK_IMAGE_LAYOUT_UNDEFINED;
    VkImageLayout newLayout = VK_IMAGE_LAYOUT_UNDEFINED;
  };

  std::span<const VkEvent> events;
  std::span<const Dependency> dependencies;
};

struct SetEvent {
  Event* event;
  VkPipelineStageFlags2 stages;
  bool signaled;
};

// Queries

struct ResetQueries {
  QueryPool* pool;
  uint32_t first;
  uint32_t count;
};

// Begins or ends a query.
struct SetQuery {
  bool active;
  QueryPool* pool;
  uint32_t query;
  uint32_t stream;
};

struct WriteTimestamp {
  QueryPool* pool;
  uint32_t query;
  VkPipelineStageFlags2 stage;
};

struct CopyQueryResults {
  const QueryPool* pool;
  uint32_t first;
  uint32_t count;
  std::span<std::byte> bytes;
  VkDeviceSize stride;
  VkQueryResultFlags flags;
};

// Others

struct ExecuteCommands {
  const CommandBuffer* buffer;
};

// Of VK_EXT_debug_utils. It is recorded only if the process is inspected.
struct Label {
  enum class Action : uint8_t { Begin, End, Insert };
  Action action;
  bool ofQueue;
  std::string_view text;
};

template <typename... Commands>
using PointerToOneOf = std::variant<const Commands*...>;

}  // namespace cmd

using Command =
    cmd::PointerToOneOf<StateChange, cmd::BindPipeline, cmd::BindGraphicsShaders, cmd::BindComputeShader, cmd::BindSet,
                        cmd::PushConstants, cmd::BindIndexBuffer, cmd::BindVertexBuffer, cmd::BindFeedbackBuffer,
                        cmd::SetFeedback, cmd::SetPredicate, cmd::BeginPass, cmd::EndPass, cmd::ClearingPass,
                        cmd::SubpassBoundary, cmd::Draw, cmd::DrawIndirect, cmd::DrawByteCount, cmd::ClearAttachment,
                        cmd::Dispatch, cmd::DispatchIndirect, cmd::TraceRays, cmd::Transfer, cmd::CopyIndirect,
                        cmd::Barrier, cmd::SetEvent, cmd::ResetQueries, cmd::SetQuery, cmd::WriteTimestamp,
                        cmd::CopyQueryResults, cmd::ExecuteCommands, cmd::Label, cmd::StructureCommand>;

}  // namespace swivel::icd
