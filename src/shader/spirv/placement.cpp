// Decides where each variable lives.
#include <fmt/core.h>

#include <algorithm>

#include "base/errors.hpp"
#include "base/geometry.hpp"
#include "base/log.hpp"
#include "shader/spirv/limits.hpp"
#include "shader/spirv/usage.hpp"

namespace swivel::shader::spirv {
namespace {

using Home = Variable::Home;

// Beyond these many scalars a variable goes to the frame: the first if it is indexed dynamically.
constexpr uint32_t kMaxSelectedScalars = 16;
constexpr uint32_t kMaxRegisterScalars = 1024;

bool isBuffer(VkDescriptorType type) {
  return (type >= VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER && type <= VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC) ||
         type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;
}

// Stages rely on these lengths.
uint32_t maxLengthOf(spv::BuiltIn which) {
  switch (which) {
    case spv::BuiltInClipDistance:
    case spv::BuiltInCullDistance: return kMaxDistances;
    case spv::BuiltInPointCoord:
    case spv::BuiltInSamplePosition: return 2;
    default: return 4;
  }
}

class Placement {
 public:
  Placement(const Module& module, const texture::ResourceLayout& layout, Usage& usage)
      : module_(module), layout_(layout), usage_(usage), info_(usage.info) {}

  void place(Id id, Variable& variable) {
    switch (variable.storage) {
      case spv::StorageClassFunction:
      case spv::StorageClassPrivate: return placeLocal(variable);
      case spv::StorageClassInput: return placeInput(variable);
      case spv::StorageClassOutput: return placeOutput(variable);
      case spv::StorageClassUniform:
      case spv::StorageClassStorageBuffer: return placeBuffer(id, variable);
      case spv::StorageClassUniformConstant: return placeHandle(id, variable);
      case spv::StorageClassWorkgroup: return placeWorkgroup(variable);
      case spv::StorageClassPushConstant: variable.home = Home::PushConstants; break;
      default:
        throw ShaderError(fmt::format("%{} has storage class {}, which Vulkan lacks", id, int(variable.storage)));
    }
  }

 private:
  bool isFragment() const { return module_.model() == spv::ExecutionModelFragment; }
  bool has(Id id, spv::Decoration decoration) const { return module_.decorations().has(id, decoration); }
  bool isCoherent(Id id) const { return has(id, spv::DecorationCoherent) || has(id, spv::DecorationVolatile); }

  void placeLocal(Variable& variable) {
    const uint32_t scalars = variable.type->scalarCount;
    localScalars_ += scalars;
    if (localScalars_ > kMaxScalars)
      throw ShaderError(fmt::format("local variables hold over {} scalars", kMaxScalars));
    const bool isTable = variable.onlyValue != 0 && !variable.varies;
    if (scalars > (variable.dynamicallyIndexed ? kMaxSelectedScalars : kMaxRegisterScalars)) {
      variable.home = isTable ? Home::Table : Home::Frame;
    }
  }

  void placeInput(Variable& variable) {
    variable.home = Home::Stage;
    for (const InterfaceScalar& scalar : variable.interface) {
      if (scalar.used) addItem(variable, scalar, info_.inputs, info_.builtInInputs);
      if (!isFragment()) continue;
      info_.usesCentroid |= scalar.used && scalar.position == InputPosition::Kind::Centroid;
      // Being declared in the interface is enough for this.
      info_.runsPerSample |= scalar.position == InputPosition::Kind::OwnSample ||
                             scalar.builtIn == spv::BuiltInSampleId || scalar.builtIn == spv::BuiltInSamplePosition;
    }
  }

  void placeOutput(Variable& variable) {
    variable.home = module_.model() == spv::ExecutionModelTessellationControl ? Home::Stage : Home::Output;
    const bool feedsBack = std::count(info_.modes.begin(), info_.modes.end(), spv::ExecutionModeXfb) != 0;
    for (InterfaceScalar& scalar : variable.interface) {
      if (feedsBack && scalar.captured) addCaptures(scalar);
      if (scalar.used && !scalar.secondSource) addItem(variable, scalar, info_.outputs, info_.builtInOutputs);
    }
  }

  void addCaptures(InterfaceScalar& scalar) {
    scalar.used = true;
    for (uint32_t word = 0; word < scalar.slotCount(); ++word) {
      Capture& capture = info_.captures.emplace_back(scalar.capture);
      capture.item = scalar.item(word);
      capture.offset += word * sizeof(uint32_t);
    }
  }

  void addItem(const Variable& variable, const InterfaceScalar& scalar, std::bitset<kMaxSlots>& slots,
               std::vector<spv::BuiltIn>& builtIns) {
    if (scalar.builtIn) return addBuiltIn(variable, *scalar.builtIn, builtIns);
    for (uint32_t word = 0; word < scalar.slotCount(); ++word) slots.set(scalar.item(word));
  }

  void addBuiltIn(const Variable& variable, spv::BuiltIn which, std::vector<spv::BuiltIn>& builtIns) {
    if (std::find(builtIns.begin(), builtIns.end(), which) != builtIns.end()) return;
    builtIns.push_back(which);
    info_.usesSubgroups |= which == spv::BuiltInSubgroupLocalInvocationId ||
                           (which >= spv::BuiltInSubgroupEqMask && which <= spv::BuiltInSubgroupLtMask);
    const auto length = uint32_t(std::count_if(variable.interface.begin(), variable.interface.end(),
                                               [&](const InterfaceScalar& scalar) { return scalar.builtIn == which; }));
    if (length > maxLengthOf(which)) {
      throw ShaderError(
          fmt::format("built-in {} has {} elements, but may have {}", int(which), length, maxLengthOf(which)));
    }
    if (variable.storage == spv::StorageClassInput && !isFragment()) return;
    if (which == spv::BuiltInClipDistance) info_.clipDistances = length;
    if (which == spv::BuiltInCullDistance) info_.cullDistances = length;
  }

  texture::ImageBinding bindingOf(Id id, bool wantsBuffer) {
    const uint32_t set = module_.decorations().find(id, spv::DecorationDescriptorSet).value_or(0);
    const uint32_t number = module_.decorations().find(id, spv::DecorationBinding).value_or(0);
    const texture::BindingLayout* found = layout_.find(set, number);
    if (found != nullptr && (isBuffer(found->type) == wantsBuffer || found->type == VK_DESCRIPTOR_TYPE_MUTABLE_EXT)) {
      info_.descriptorSets |= 1U << set;
      return {set, *found};
    }
    log(LogLevel::Warning,
        fmt::format(
            "a shader uses set {} binding {} as {}, but the pipeline layout has none there: it will read as zero", set,
            number, wantsBuffer ? "a buffer" : "an image or sampler"));
    return {};
  }

  void placeBuffer(Id id, Variable& variable) {
    variable.home = Home::Buffer;
    variable.binding = bindingOf(id, true);
    const Type& block = variable.type->component();
    const bool isUniform = variable.storage == spv::StorageClassUniform && !has(block.id, spv::DecorationBufferBlock);
    // NonWritable alone is not enough: GLSL lets another binding alias the buffer, and does not say so in SPIR-V.
    const bool isUnchanging = (has(id, spv::DecorationNonWritable) && has(id, spv::DecorationRestrict)) ||
                              std::ranges::all_of(block.members, &Member::unchanging);
    const bool seesNoWrites = (isUnchanging || !info_.writesMemory) && !usage_.acquires;
    if (isUniform || seesNoWrites) variable.memory = ir::Memory::Invariant;
    if (isCoherent(id)) variable.memory = ir::Memory::Volatile;
  }

  void placeHandle(Id id, Variable& variable) {
    if (variable.type->component().kind < Type::Kind::Image) {
      throw ShaderError(fmt::format("%{} is a UniformConstant but no image or sampler: put it in a uniform block", id));
    }
    variable.home = Home::Handle;
    variable.position = uint32_t(info_.imageBindings.size());
    info_.imageBindings.push_back(bindingOf(id, false));
    usage_.hasCoherentImages |= isCoherent(id);
  }

  // Blocks, which have an explicit layout, all start at zero.
  void placeWorkgroup(Variable& variable) {
    variable.home = Home::Workgroup;
    variable.position = variable.type->isBlock ? 0 : alignUp(usage_.workgroupBytes, 16U);
    const uint64_t end = uint64_t{variable.position} + variable.type->bytes;
    if (end > kMaxWorkgroupBytes || module_.model() != spv::ExecutionModelGLCompute) {
      throw ShaderError(
          fmt::format("workgroup memory is for compute shaders, and at most {} bytes", kMaxWorkgroupBytes));
    }
    usage_.workgroupBytes = std::max(usage_.workgroupBytes, uint32_t(end));
  }

  const Module& module_;
  const texture::ResourceLayout& layout_;
  Usage& usage_;
  ShaderInfo& info_;
  uint64_t localScalars_ = 0;
};

}  // namespace

void placeVariables(const Module& module, const texture::ResourceLayout& layout, Usage& usage) {
  Placement placement(module, layout, usage);
  for (auto& [id, variable] : usage.variables) placement.place(id, variable);
}

}  // namespace swivel::shader::spirv
