#include "icd/commands/accesses/families.hpp"
#include "icd/commands/structures/plan.hpp"
#include "icd/objects/image.hpp"
#include "icd/objects/query_pool.hpp"
#include "icd/objects/views.hpp"
#include "shader/shader.hpp"

namespace swivel::icd {
namespace {

using Bytes = std::span<const std::byte>;
using Kind = Access::Kind;

// Has an add() for each command, so a new command does not compile until it says what it accesses.
struct Description {
  const BoundState& bound;
  Listed listed;
  Accesses list;

  template <ChangesBoundState T>
  void add(const T&) {}
  void add(const cmd::SetEvent&) {}
  void add(const cmd::ExecuteCommands&) {}
  void add(const cmd::Label&) {}

  void add(const cmd::SetFeedback& set) {
    for (const std::byte* counter : set.counters) {
      addBytes(wordAt(counter), VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT,
               set.active ? VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_READ_BIT_EXT
                          : VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_WRITE_BIT_EXT);
    }
  }
  void add(const cmd::SetPredicate& set) {
    addBytes(wordAt(set.predicate), VK_PIPELINE_STAGE_2_CONDITIONAL_RENDERING_BIT_EXT,
             VK_ACCESS_2_CONDITIONAL_RENDERING_READ_BIT_EXT);
  }

  void add(const cmd::BeginPass& begin) {
    if (!bound.continuesPass(begin)) addLoads(list, begin.pass);
  }
  void add(const cmd::EndPass&) {
    if (bound.pass) list = storesOf(*bound.pass);
  }
  void add(const cmd::ClearingPass& clear) { addLoads(list, clear.pass); }
  void add(const cmd::SubpassBoundary& boundary) { addBoundary(list, boundary.instance); }

  void add(const cmd::Draw& draw) {
    if (draw.range.count == 0 || draw.range.instanceCount == 0) return;
    if (draw.range.indexed) addIndices(draw.range.first, draw.range.count);
    addDraw();
  }
  void add(const cmd::DrawIndirect& draw) {
    addArguments(draw.arguments);
    addArguments(wordAt(draw.count));
    if (draw.indexed) addIndices(0, UINT32_MAX);
    addDraw();
  }
  void add(const cmd::DrawByteCount& draw) {
    addArguments(wordAt(draw.counter));
    addDraw();
  }
  void add(const cmd::ClearAttachment& clear) {
    if (bound.pass) addClear(list, *bound.pass, clear);
  }
  void add(const cmd::Dispatch& dispatch) {
    if (std::ranges::count(dispatch.groupCount, 0) == 0) addDispatch();
  }
  void add(const cmd::DispatchIndirect& dispatch) {
    addArguments({dispatch.groupCount, sizeof(VkDispatchIndirectCommand)});
    addDispatch();
  }
  void add(const cmd::TraceRays& trace) {
    addArguments(trace.indirect);
    addTraceRays(list, trace, bound, listed);
  }

  void add(const cmd::Transfer& transfer) { addTransfer(list, transfer); }
  void add(const cmd::CopyIndirect& copy) { addIndirectCopy(list, copy, *bound.device); }
  void add(const cmd::StructureCommand& command) { list = StructurePlan(*command.operation, *bound.device).accesses(); }

  void add(const cmd::Barrier& barrier) {
    for (uint32_t index = 0; index < barrier.dependencies.size(); ++index) {
      const cmd::Barrier::Dependency& dependency = barrier.dependencies[index];
      if (dependency.oldLayout == dependency.newLayout) continue;
      Access access = transitionOf(index, dependency.oldLayout, dependency.newLayout);
      // An image that comes from outside Vulkan has no other layout to name.
      access.discards &= dependency.srcQueueFamily == dependency.dstQueueFamily;
      addTransition(list, access, *dependency.image, dependency.range);
    }
  }

  void add(const cmd::ResetQueries& reset) { addQueryWrite(*reset.pool, reset.first, reset.count); }
  void add(const cmd::SetQuery& set) { addQueryWrite(*set.pool, set.query, set.active ? 1 : bound.viewCount()); }
  void add(const cmd::WriteTimestamp& write) { addQueryWrite(*write.pool, write.query, bound.viewCount()); }
  void add(const cmd::CopyQueryResults& copy) {
    addBytes(copy.pool->stateOf(copy.first, copy.count), 0, VK_ACCESS_2_MEMORY_READ_BIT);
    addBytes(copy.bytes, VK_PIPELINE_STAGE_2_COPY_BIT, VK_ACCESS_2_TRANSFER_WRITE_BIT);
  }

  static Bytes wordAt(const std::byte* word) { return {word, word ? sizeof(uint32_t) : 0}; }

  void addBytes(Bytes bytes, VkPipelineStageFlags2 stages, VkAccessFlags2 access, Kind kind = Kind::Other,
                uint32_t index = 0) {
    if (!bytes.empty())
      list.push_back({.kind = kind, .stages = stages, .access = access, .index = index, .bytes = bytes});
  }
  void addQueryWrite(const QueryPool& pool, uint32_t first, uint32_t count) {
    addBytes(pool.stateOf(first, count), 0, VK_ACCESS_2_MEMORY_WRITE_BIT);
  }
  void addArguments(Bytes bytes) {
    addBytes(bytes, VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT, VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT);
  }
  void addIndices(size_t first, size_t count) {
    const auto [data, size] = bound.vertexBuffers.indices;
    const size_t start = std::min(first * bound.vertexBuffers.indexBytes, size);
    addBytes({data + start, std::min(count * bound.vertexBuffers.indexBytes, size - start)},
             VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT, VK_ACCESS_2_INDEX_READ_BIT);
  }

  // The whole bound range of each binding that has an attribute.
  void addVertices(const raster::GraphicsState& state) {
    uint32_t bindings = 0;
    for (const raster::VertexAttribute& attribute : state.vertexInput.attributes) {
      if (attribute.format != VK_FORMAT_UNDEFINED) bindings |= 1U << attribute.binding;
    }
    for (; bindings != 0; bindings &= bindings - 1) {
      const auto binding = uint32_t(std::countr_zero(bindings));
      const auto [data, size] = bound.vertexBuffers.vertices[binding];
      addBytes({data, size}, VK_PIPELINE_STAGE_2_VERTEX_ATTRIBUTE_INPUT_BIT, VK_ACCESS_2_VERTEX_ATTRIBUTE_READ_BIT,
               Kind::Vertices, binding);
    }
  }

  void addDraw() {
    if (!bound.pass) return;
    const raster::GraphicsState& state = bound.graphics.state();
    const raster::Shaders& shaders = bound.graphics.shaders();
    if (shaders.vertexShader) addVertices(state);
    const Stage stages[]{{VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT, shaders.vertexShader.get()},
                         {VK_PIPELINE_STAGE_2_TESSELLATION_CONTROL_SHADER_BIT, shaders.controlShader.get()},
                         {VK_PIPELINE_STAGE_2_TESSELLATION_EVALUATION_SHADER_BIT, shaders.evaluationShader.get()},
                         {VK_PIPELINE_STAGE_2_GEOMETRY_SHADER_BIT, shaders.geometryShader.get()},
                         {VK_PIPELINE_STAGE_2_TASK_SHADER_BIT_EXT, shaders.taskShader.get()},
                         {VK_PIPELINE_STAGE_2_MESH_SHADER_BIT_EXT, shaders.meshShader.get()},
                         {VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT, shaders.fragmentShader.get()}};
    addShaders(list, stages, bound.graphicsBindings, *bound.device, listed);
    for (uint32_t binding = 0; bound.feedbackActive && binding < raster::kMaxFeedbackBuffers; ++binding) {
      const raster::FeedbackBuffer& buffer = bound.feedbackBuffers[binding];
      addBytes({buffer.data, buffer.size}, VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT,
               VK_ACCESS_2_TRANSFORM_FEEDBACK_WRITE_BIT_EXT, Kind::Feedback, binding);
    }
    addDrawnAttachments(list, *bound.pass, state);
  }

  void addDispatch() {
    const Stage stages[]{{VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT, bound.computeShader}};
    addShaders(list, stages, bound.computeBindings, *bound.device, listed);
  }
};

}  // namespace

Accesses accessesOf(Command command, const BoundState& bound, Listed listed) {
  Description description{bound, listed};
  std::visit([&](const auto* each) { description.add(*each); }, command);
  if (listed == Listed::Writes) std::erase_if(description.list, [](const Access& each) { return !each.writes(); });
  return std::move(description.list);
}

}  // namespace swivel::icd
