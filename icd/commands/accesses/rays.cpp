// What tracing rays may reach: its shader binding tables, and all that any shader of the pipeline may.
#include "icd/commands/accesses/families.hpp"
#include "icd/commands/trace_rays.hpp"

namespace swivel::icd {

void addTraceRays(Accesses& list, const cmd::TraceRays& trace, const BoundState& bound, Listed listed) {
  constexpr VkPipelineStageFlags2 kStage = VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR;
  constexpr VkAccessFlags2 kTableRead = VK_ACCESS_2_SHADER_BINDING_TABLE_READ_BIT_KHR;
  if (hasIndirectTables(trace)) {
    LiveResources().forEachAddressable(*bound.device, [&](ResourceId id, const Resource& buffer) {
      list.push_back({.kind = Access::Kind::Address,
                      .stages = kStage,
                      .access = kTableRead,
                      .bytes = buffer.bytes,
                      .resource = id});
    });
  }
  for (const std::span<const std::byte> table : bindingTablesOf(trace, *bound.device)) {
    if (!table.empty()) list.push_back({.stages = kStage, .access = kTableRead, .bytes = table});
  }
  std::vector<Stage> stages;
  for (const shader::ShaderPtr& shader : bound.shaderGroups->shaders()) stages.push_back({kStage, shader.get()});
  addShaders(list, stages, bound.rayBindings, *bound.device, listed);
}

}  // namespace swivel::icd
