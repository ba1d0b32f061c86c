#include "shader/trace/probes.hpp"

#include "shader/spirv/lowering.hpp"
#include "shader/trace/steps.hpp"

namespace swivel::shader::tracing {
namespace {

namespace probe = texture::probe;
using ir::UInt;
using texture::NumberType;

constexpr BuiltInVector kVertexIds[] = {{spv::BuiltInVertexIndex, "VertexIndex", NumberType::Int},
                                        {spv::BuiltInInstanceIndex, "InstanceIndex", NumberType::Int}};
constexpr BuiltInVector kComputeIds[] = {{spv::BuiltInGlobalInvocationId, "GlobalInvocationId", NumberType::UInt, 3},
                                         {spv::BuiltInWorkgroupId, "WorkgroupId", NumberType::UInt, 3},
                                         {spv::BuiltInLocalInvocationId, "LocalInvocationId", NumberType::UInt, 3}};
constexpr BuiltInVector kLaunchIds[] = {{spv::BuiltInLaunchIdKHR, "LaunchIdKHR", NumberType::UInt, 3},
                                        {spv::BuiltInLaunchSizeKHR, "LaunchSizeKHR", NumberType::UInt, 3}};
constexpr BuiltInVector kBuiltInOutputs[] = {{spv::BuiltInPosition, "Position", NumberType::Float, 4},
                                             {spv::BuiltInPointSize, "PointSize", NumberType::Float},
                                             {spv::BuiltInClipDistance, "ClipDistance", NumberType::Float, 8},
                                             {spv::BuiltInCullDistance, "CullDistance", NumberType::Float, 8},
                                             {spv::BuiltInLayer, "Layer", NumberType::Int},
                                             {spv::BuiltInViewportIndex, "ViewportIndex", NumberType::Int},
                                             {spv::BuiltInFragDepth, "FragDepth", NumberType::Float},
                                             {spv::BuiltInSampleMask, "SampleMask", NumberType::UInt},
                                             {spv::BuiltInFragStencilRefEXT, "FragStencilRefEXT", NumberType::Int}};

void probeInputs(StageInterface& stage, std::span<const BuiltInVector> ids) {
  for (const BuiltInVector& id : ids) {
    std::vector<UInt> words(id.count);
    for (uint32_t element = 0; element < id.count; ++element) words[element] = stage.builtIn(id.which, element);
    probe::entry("inputs", {{"built_in", id.name}, {"value", id.type, words}});
  }
  for (const Symbols::Vector& input : symbols().inputs) {
    std::vector<UInt> words(input.slotCount);
    for (uint32_t slot = 0; slot < input.slotCount; ++slot)
      words[slot] = stage.input(input.firstSlot + slot, input.interpolation, {});
    probe::Fields fields = describe(input);
    fields.emplace_back("value", input.type, words);
    probe::entry("inputs", fields);
  }
}

std::span<const BuiltInVector> idsOf(spv::ExecutionModel model) {
  if (model == spv::ExecutionModelVertex) return kVertexIds;
  if (model == spv::ExecutionModelRayGenerationKHR) return kLaunchIds;
  return kComputeIds;
}

void probeInvocation(StageInterface& stage, spv::ExecutionModel model) {
  ir::Bool isChosen = true;
  for (const auto& [which, element, value] : symbols().chosen)
    isChosen = isChosen & (stage.builtIn(which, element) == value);
  probe::followFirst(isChosen);
  probe::event("invocation", {});
  probeInputs(stage, idsOf(model));
  probe::event("shader", {});
}

}  // namespace

// Only a trace builds probes into a shader, and it gives them the whole of the shader's symbols.
const Symbols& symbols() { return static_cast<const Symbols&>(probe::symbols()); }

probe::Fields describe(const Symbols::Vector& vector) {
  return {{"name", vector.name}, {"location", UInt(vector.firstSlot / 4)}, {"component", UInt(vector.firstSlot % 4)}};
}

void probeOutputs(const ShaderOutputs& outputs) {
  for (const Symbols::Vector& output : symbols().outputs) {
    const UInt* first =
        output.secondSource ? &outputs.secondSource[output.firstSlot % 4] : &outputs.slots[output.firstSlot];
    probe::Fields fields = describe(output);
    fields.emplace_back("index", UInt(output.secondSource));
    fields.emplace_back("value", output.type, std::span(first, output.slotCount));
    probe::event("output", fields, !outputs.discarded);
  }
  for (const BuiltInVector& output : kBuiltInOutputs) {
    std::vector<UInt> words;
    for (uint32_t element = 0; element < output.count; ++element) {
      const UInt value = outputs.builtIn(output.which, element);
      if (!value.present()) continue;
      // Components that the shader never writes are zero.
      words.resize(element, UInt(0U));
      words.push_back(value);
    }
    if (words.empty()) continue;
    probe::event("output", {{"built_in", output.name}, {"value", output.type, words}}, !outputs.discarded);
  }
}

ShaderOutputs lowerWithProbes(const spirv::Module& module, const spirv::Usage& usage, const Invocation& invocation) {
  const TracedSource* source = symbols().source.get();
  if (source == nullptr) return spirv::lower(module, usage, invocation);
  // The rasteriser picks a fragment's lane, and reports its inputs and outputs.
  const bool isFragment = module.model() == spv::ExecutionModelFragment;
  if (!isFragment) probeInvocation(invocation.stage, module.model());
  probe::detail({{"entry_point", source->entryPoint}, {"module", source->moduleName}});
  ShaderOutputs outputs = lowerWithSteps(source->listing(), module, usage, invocation);
  if (!isFragment) probeOutputs(outputs);
  return outputs;
}

}  // namespace swivel::shader::tracing
