#include "icd/objects/shader_object.hpp"

#include <algorithm>

#include "icd/commands/command_buffer.hpp"
#include "icd/commands/recording_state.hpp"
#include "icd/inspect/process_dump.hpp"
#include "icd/objects/descriptor_layout.hpp"
#include "icd/objects/device.hpp"
#include "icd/objects/shader_binary.hpp"

namespace swivel::icd {
namespace {

bool isOffered(VkShaderStageFlags stage) { return stage == VK_SHADER_STAGE_COMPUTE_BIT || raster::indexOfStage(stage); }

}  // namespace

ShaderObject::ShaderObject(const VkShaderCreateInfoEXT& info) : stage_(info.stage) {
  if (!isOffered(stage_)) {
    throw InvalidUsage("VUID-VkShaderCreateInfoEXT-stage-parameter",
                       "name one vertex, tessellation, geometry, task, mesh, fragment or compute stage");
  }
  if (info.codeType == VK_SHADER_CODE_TYPE_SPIRV_EXT) {
    if (!info.pName)
      throw InvalidUsage("VUID-VkShaderCreateInfoEXT-pName-08440", "pName is null; name the entry point");
    const std::span spirv(static_cast<const uint32_t*>(info.pCode), info.codeSize / sizeof(uint32_t));
    compile({spirv, stage_, info.pName, info.pSpecializationInfo}, info);
    return;
  }
  auto decoded = DecodedShaderBinary::of({static_cast<const std::byte*>(info.pCode), info.codeSize});
  if (!decoded || decoded->source().stage != stage_) throw Failure{VK_INCOMPATIBLE_SHADER_BINARY_EXT};
  compile(decoded->source(), info);
}

void ShaderObject::compile(const shader::ShaderSource& source, const VkShaderCreateInfoEXT& info) {
  const PipelineLayout layout({.setLayoutCount = info.setLayoutCount, .pSetLayouts = info.pSetLayouts});
  shader_ = shader::Shader::create(source, layout.resources());
  keepForDump(*shader_, source);
  needs_ = {*shader_, stage_};
  binary_ = encodeShaderBinary(source);
}

// It stops at the first that fails. The application destroys those before it.
VkResult CreateShadersEXT(Device& device, std::span<const VkShaderCreateInfoEXT> infos,
                          const VkAllocationCallbacks* allocator, std::span<VkShaderEXT> shaders) {
  std::ranges::fill(shaders, VkShaderEXT{});
  for (size_t index = 0; index < infos.size(); ++index) create(device, allocator, shaders[index], infos[index]);
  return VK_SUCCESS;
}

void DestroyShaderEXT(Device&, ShaderObject* shader, const VkAllocationCallbacks*) { destroy(shader); }

VkResult GetShaderBinaryDataEXT(Device&, ShaderObject& shader, OutArray<std::byte, size_t> data) {
  return data.holds(shader.binary().size()) ? data.addAll(shader.binary()) : VK_INCOMPLETE;
}

void CmdBindShadersEXT(CommandBuffer& commands, std::span<const VkShaderStageFlagBits> stages,
                       std::span<const VkShaderEXT> shaders) {
  DrawChecks& checks = commands.state().checks;
  const GraphicsShaderObjects* graphics = nullptr;
  for (size_t index = 0; index < stages.size(); ++index) {
    const VkShaderStageFlags stage = stages[index];
    const ShaderObject* shader = shaders.empty() ? nullptr : objectOf(shaders[index]);
    if (shader && shader->stage() != stage) {
      throw InvalidUsage("VUID-vkCmdBindShadersEXT-pShaders-08469",
                         "a shader was created for another stage; list pStages in the order of pShaders");
    }
    if (stage == VK_SHADER_STAGE_COMPUTE_BIT) {
      checks.noteComputeShader(shader);
      if (shader) commands.record(cmd::BindComputeShader{shader->shader().get()});
    } else if (const std::optional<size_t> place = raster::indexOfStage(stage)) {
      graphics = &checks.noteGraphicsShader(*place, shader);
    }
  }
  if (graphics) commands.record(cmd::BindGraphicsShaders{*graphics});
}

}  // namespace swivel::icd
