#include "shader/shader.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/errors.hpp"
#include "base/large_stack.hpp"
#include "base/settings.hpp"
#include "shader/check/instrument.hpp"
#include "shader/shader_routines.hpp"
#include "shader/spirv/lowering.hpp"
#include "shader/spirv/symbols.hpp"
#include "shader/spirv/trial_lowering.hpp"
#include "shader/spirv/validation.hpp"
#include "shader/trace/probes.hpp"
#include "texture/probe/probe.hpp"

namespace swivel::shader {
namespace {

// For a shader at the limit of nesting, at 1.2 KiB a level.
constexpr size_t kStackBytes = 1536 << 10;

Digest digestOfCode(const ShaderSource& source) {
  return digestOfBytes(source.spirv.data(), source.spirv.size_bytes());
}

Digest digestOfSource(const ShaderSource& source, Digest words, const texture::ResourceLayout& layout) {
  Digest digest = digestOf(source.stage, digestOf(layout.digest(), words));
  digest = digestOfBytes(source.entryPoint.data(), source.entryPoint.size(), digest);
  // Routines are cached under this digest, and these settings change their code.
  digest = digestOf(std::array{int(settings().check), settings().mediumpBits, settings().subgroupSize}, digest);
  if (source.viewIndexFromDeviceIndex) digest = digestOf(spv::BuiltInDeviceIndex, digest);
  if (const VkSpecializationInfo* constants = source.specialization) {
    digest = digestOfBytes(constants->pMapEntries, constants->mapEntryCount * sizeof(VkSpecializationMapEntry), digest);
    digest = digestOfBytes(constants->pData, constants->dataSize, digest);
  }
  return digest;
}

std::string describe(const ShaderSource& source, Digest words) {
  return fmt::format("the {} shader '{}'{} ({} bytes of SPIR-V, hash {:016x})", nameOfStage(source.stage),
                     source.entryPoint, source.debugName.empty() ? "" : " of module '" + source.debugName + "'",
                     source.spirv.size_bytes(), words.low);
}

VkShaderStageFlagBits stageBitOf(TracedStage stage) {
  return std::array{VK_SHADER_STAGE_COMPUTE_BIT, VK_SHADER_STAGE_TASK_BIT_EXT,
                    VK_SHADER_STAGE_MESH_BIT_EXT}[size_t(stage)];
}

bool isTraced(VkShaderStageFlagBits stage) {
  return (stage == VK_SHADER_STAGE_FRAGMENT_BIT && settings().tracePixel) ||
         (stage == VK_SHADER_STAGE_VERTEX_BIT && settings().traceVertex) ||
         (stage == stageBitOf(settings().traceStage) && settings().traceInvocation) ||
         (stage == VK_SHADER_STAGE_RAYGEN_BIT_KHR && settings().tracesDispatches());
}

class SpirvShader final : public Shader {
 public:
  SpirvShader(const ShaderSource& source, const texture::ResourceLayout& layout, Digest words, Digest whole)
      : module_(spirv::validate(source.spirv, words), source),
        usage_(spirv::analyse(module_, layout)),
        description_(describe(source, words)) {
    usage_.info.digest = whole;
    usage_.info.stage = source.stage;
    spirv::trialLower(module_, usage_);
    if (isTraced(source.stage)) usage_.info.symbols = spirv::findSymbols(source, module_, usage_);
    if (settings().check) checked_ = checking::CheckedShader::create(source, module_, usage_);
  }

  // The tree of statements is freed recursively.
  ~SpirvShader() override {
    constexpr uint32_t kShallowNesting = 32;
    const auto isDeep = [](const auto& function) { return function.second.nesting > kShallowNesting; };
    if (std::ranges::any_of(usage_.functions, isDeep)) callWithStack(kStackBytes, [&] { usage_.functions.clear(); });
  }

  const ShaderInfo& info() const override { return usage_.info; }
  uint32_t workgroupBytes() const override {
    return checked_ ? checked_->workgroup.totalBytes() : usage_.workgroupBytes;
  }
  ShaderOutputs build(const Invocation& invocation) const override {
    ir::Builder::current().nameShader(description_);
    // A trace would show the checks' own image queries.
    if (texture::probe::active()) return tracing::lowerWithProbes(module_, usage_, invocation);
    if (checked_) return lowerWithChecks(*checked_, module_, usage_, invocation);
    return spirv::lower(module_, usage_, invocation);
  }
  ShaderRoutines& routines() const override { return routines_; }

 private:
  spirv::Module module_;
  spirv::Usage usage_;
  std::string description_;
  // Null without SWIVEL_CHECK.
  std::shared_ptr<const checking::CheckedShader> checked_;
  mutable ShaderRoutines routines_{usage_.info};
};

bool contains(const std::vector<spv::BuiltIn>& list, spv::BuiltIn which) {
  return std::find(list.begin(), list.end(), which) != list.end();
}

}  // namespace

const char* nameOfStage(VkShaderStageFlagBits stage) {
  switch (stage) {
    case VK_SHADER_STAGE_VERTEX_BIT: return "vertex";
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT: return "tessellation control";
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT: return "tessellation evaluation";
    case VK_SHADER_STAGE_GEOMETRY_BIT: return "geometry";
    case VK_SHADER_STAGE_FRAGMENT_BIT: return "fragment";
    case VK_SHADER_STAGE_TASK_BIT_EXT: return "task";
    case VK_SHADER_STAGE_MESH_BIT_EXT: return "mesh";
    case VK_SHADER_STAGE_RAYGEN_BIT_KHR: return "ray generation";
    case VK_SHADER_STAGE_ANY_HIT_BIT_KHR: return "any-hit";
    case VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR: return "closest-hit";
    case VK_SHADER_STAGE_MISS_BIT_KHR: return "miss";
    case VK_SHADER_STAGE_INTERSECTION_BIT_KHR: return "intersection";
    case VK_SHADER_STAGE_CALLABLE_BIT_KHR: return "callable";
    default: return "compute";
  }
}

Digest Shader::keyOf(const ShaderSource& source, const texture::ResourceLayout& layout) {
  return digestOfSource(source, digestOfCode(source), layout);
}

ShaderPtr Shader::create(const ShaderSource& source, const texture::ResourceLayout& layout) {
  const Digest words = digestOfCode(source);
  try {
    ShaderPtr shader;
    callWithStack(kStackBytes, [&] {
      shader = std::make_shared<SpirvShader>(source, layout, words, digestOfSource(source, words, layout));
    });
    return shader;
  } catch (const std::logic_error& error) {
    // The module breaks a rule that the validator does not check, so that a type or an index is wrong.
    throw ShaderError(std::string("invalid SPIR-V: ") + error.what());
  }
}

bool ShaderInfo::reads(spv::BuiltIn which) const { return contains(builtInInputs, which); }
bool ShaderInfo::writes(spv::BuiltIn which) const { return contains(builtInOutputs, which); }
bool ShaderInfo::hasMode(spv::ExecutionMode mode) const { return std::ranges::count(modes, mode) != 0; }

ir::UInt ShaderOutputs::builtIn(spv::BuiltIn which, uint32_t element) const {
  for (const BuiltIn& output : builtIns) {
    if (output.which == which && output.element == element) return output.value;
  }
  return {};
}

}  // namespace swivel::shader
