// Decides where each variable lives.
#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "base/errors.hpp"
#include "base/geometry.hpp"
#include "base/log.hpp"
#include "shader/spirv/limits.hpp"
#include "shader/spirv/shader_calls.hpp"
#include "shader/spirv/usage.hpp"

namespace swivel::shader::spirv {
namespace {

using Backing = Variable::Backing;

// A variable with more scalars goes in the stack frame. The first limit applies if it is indexed dynamically.
constexpr uint32_t kMaxSelectedScalars = 16;
constexpr uint32_t kMaxRegisterScalars = 1024;
// In all of a shader's variables.
constexpr uint32_t kMaxRayQueries = 4096;

bool isBuffer(VkDescriptorType type) {
  return (type >= VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER && type <= VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC) ||
         type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;
}

// What a message calls a kind of descriptor that shaders can tell from the others.
std::string_view kindOf(bool isBuffer, bool isStructure) {
  return isStructure ? "an acceleration structure" : isBuffer ? "a buffer" : "an image or sampler";
}

// Stages rely on these lengths.
uint32_t maxLengthOf(spv::BuiltIn which) {
  switch (which) {
    case spv::BuiltInClipDistance:
    case spv::BuiltInCullDistance: return kMaxDistances;
    case spv::BuiltInFragInvocationCountEXT: return 1;
    case spv::BuiltInFragSizeEXT:
    case spv::BuiltInPointCoord:
    case spv::BuiltInSamplePosition: return 2;
    case spv::BuiltInHitTriangleVertexPositionsKHR: return 9;
    case spv::BuiltInObjectToWorldKHR:
    case spv::BuiltInWorldToObjectKHR: return 12;
    default: return 4;
  }
}

// These all start at the beginning of workgroup memory.
bool isAliasedBlock(const Module& module, Id id, const Variable& variable) {
  return variable.storage == spv::StorageClassWorkgroup && variable.type->isBlock &&
         module.decorations().has(id, spv::DecorationAliased);
}

class Placement {
 public:
  Placement(const Module& module, const texture::ResourceLayout& layout, Usage& usage)
      : module_(module), layout_(layout), usage_(usage), info_(usage.info) {}

  void place(Id id, Variable& variable) {
    if (passesBetweenShaders(variable.storage) || variable.storage == spv::StorageClassShaderRecordBufferKHR) {
      variable.backing = Backing::ShaderCall;
      return;
    }
    switch (variable.storage) {
      case spv::StorageClassFunction:
      case spv::StorageClassPrivate: return placeLocal(variable);
      case spv::StorageClassInput: return placeInput(variable);
      case spv::StorageClassOutput: return placeOutput(variable);
      case spv::StorageClassUniform:
      case spv::StorageClassStorageBuffer: return placeBuffer(id, variable);
      case spv::StorageClassUniformConstant: return placeHandle(id, variable);
      case spv::StorageClassWorkgroup: return placeWorkgroup(id, variable);
      case spv::StorageClassTaskPayloadWorkgroupEXT: return placePayload(variable);
      case spv::StorageClassPushConstant: variable.backing = Backing::PushConstants; break;
      default:
        throw ShaderError(
            fmt::format("%{} has storage class {}, which Vulkan does not allow", id, int(variable.storage)));
    }
  }

 private:
  bool isFragment() const { return module_.model() == spv::ExecutionModelFragment; }
  bool has(Id id, spv::Decoration decoration) const { return module_.decorations().has(id, decoration); }
  bool holds(const Variable& variable, spv::Op type) const {
    return module_.definition(variable.type->component().id).op == type;
  }
  bool isCoherent(Id id) const { return has(id, spv::DecorationCoherent) || has(id, spv::DecorationVolatile); }

  void placeLocal(Variable& variable) {
    if (holds(variable, spv::OpTypeRayQueryKHR)) return placeQueries(variable);
    const uint32_t scalars = variable.type->scalarCount;
    localScalars_ += scalars;
    if (localScalars_ > kMaxScalars)
      throw ShaderError(fmt::format("local variables hold over {} scalars", kMaxScalars));
    const bool isTable = variable.onlyValue != 0 && !variable.varies;
    if (scalars > (variable.dynamicallyIndexed ? kMaxSelectedScalars : kMaxRegisterScalars)) {
      variable.backing = isTable ? Backing::ConstantTable : Backing::Frame;
    }
  }

  void placeQueries(Variable& variable) {
    variable.backing = Backing::RayQueries;
    checkAtMost("ray queries", queries_ += variable.type->bytes / variable.type->component().bytes, kMaxRayQueries);
  }

  void placeInput(Variable& variable) {
    variable.backing = Backing::Stage;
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
    const bool isMesh = module_.model() == spv::ExecutionModelMeshEXT;
    if (isMesh && !variable.perVertex) throw ShaderError("each output of a mesh shader must be an array");
    const bool isShared = isMesh || module_.model() == spv::ExecutionModelTessellationControl;
    variable.backing = isShared ? Backing::Stage : Backing::Output;
    const bool feedsBack = info_.hasMode(spv::ExecutionModeXfb);
    for (InterfaceScalar& scalar : variable.interface) {
      if (feedsBack && scalar.captured) addCaptures(scalar);
      if (scalar.used && !scalar.secondSource) addItem(variable, scalar, info_.outputs, info_.builtInOutputs);
      if (scalar.used && scalar.perPrimitive) addItem(variable, scalar, info_.primitiveOutputs, info_.builtInOutputs);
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

  // What its declaration allows. The decorations of a block may be on the variable, or on all of its members.
  VkAccessFlags2 storageAccessOf(Id id, const Type& type) const {
    const auto allows = [&](spv::Decoration restriction) {
      uint32_t members = 0;
      while (members < type.members.size() && module_.decorations().has(type.id, restriction, members)) ++members;
      return !has(id, restriction) && (members == 0 || members < type.members.size());
    };
    return (allows(spv::DecorationNonReadable) ? VK_ACCESS_2_SHADER_STORAGE_READ_BIT : 0) |
           (allows(spv::DecorationNonWritable) && info_.writesMemory ? VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT : 0);
  }

  VkAccessFlags2 handleAccessOf(Id id, const Type& type) const {
    if (type.kind == Type::Kind::Sampler) return 0;
    if (type.kind == Type::Kind::SampledImage) return VK_ACCESS_2_SHADER_SAMPLED_READ_BIT;
    if (type.image.dimension == spv::DimSubpassData) return VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT;
    // OpTypeImage's Sampled operand is 2 for a storage image.
    return module_.definition(type.id)[5] == 2 ? storageAccessOf(id, type) : VK_ACCESS_2_SHADER_SAMPLED_READ_BIT;
  }

  texture::ImageBinding bindingOf(Id id, bool wantsBuffer, VkAccessFlags2 access) {
    const uint32_t set = module_.decorations().find(id, spv::DecorationDescriptorSet).value_or(0);
    const uint32_t number = module_.decorations().find(id, spv::DecorationBinding).value_or(0);
    const texture::BindingLayout* found = layout_.find(set, number);
    const std::string_view wanted = kindOf(wantsBuffer, access == VK_ACCESS_2_ACCELERATION_STRUCTURE_READ_BIT_KHR);
    const auto fits = [&](VkDescriptorType type) {
      return type == VK_DESCRIPTOR_TYPE_MUTABLE_EXT ||
             kindOf(isBuffer(type), type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR) == wanted;
    };
    if (found != nullptr && fits(found->type)) {
      info_.descriptorSets |= 1U << set;
      if (access != 0) info_.resources.push_back({set, number, wantsBuffer, access, *found});
      return {set, *found};
    }
    log(LogLevel::Warning,
        fmt::format(
            "a shader uses set {} binding {} as {}, but the pipeline layout has none there: it will read as zero", set,
            number, wanted));
    return {};
  }

  void placeBuffer(Id id, Variable& variable) {
    variable.backing = Backing::Buffer;
    const Type& block = variable.type->component();
    const bool isUniform = variable.storage == spv::StorageClassUniform && !has(block.id, spv::DecorationBufferBlock);
    variable.access = isUniform ? VK_ACCESS_2_UNIFORM_READ_BIT : storageAccessOf(id, block);
    variable.binding = bindingOf(id, true, variable.access);
    // NonWritable alone is not enough: GLSL lets another binding alias the buffer, and does not say so in SPIR-V.
    const bool isImmutable = (has(id, spv::DecorationNonWritable) && has(id, spv::DecorationRestrict)) ||
                             std::ranges::all_of(block.members, &Member::immutable);
    const bool seesNoWrites = (isImmutable || !info_.writesMemory) && !usage_.acquires;
    if (isUniform || seesNoWrites) variable.memory = ir::Memory::Invariant;
    if (isCoherent(id)) variable.memory = ir::Memory::Volatile;
  }

  void placeStructure(Id id, Variable& variable) {
    variable.backing = Backing::AccelerationStructure;
    variable.access = VK_ACCESS_2_ACCELERATION_STRUCTURE_READ_BIT_KHR;
    variable.binding = bindingOf(id, true, variable.access);
  }

  void placeHandle(Id id, Variable& variable) {
    if (holds(variable, spv::OpTypeAccelerationStructureKHR)) return placeStructure(id, variable);
    if (variable.type->component().kind < Type::Kind::Image) {
      throw ShaderError(
          fmt::format("%{} is a UniformConstant but not an image or sampler: put it in a uniform block", id));
    }
    variable.backing = Backing::Handle;
    variable.position = uint32_t(info_.imageBindings.size());
    variable.access = handleAccessOf(id, variable.type->component());
    info_.imageBindings.push_back(bindingOf(id, false, variable.access));
    usage_.hasCoherentImages |= isCoherent(id);
    if (const Type& image = variable.type->component(); image.image.dimension == spv::DimSubpassData) {
      info_.inputAttachments.push_back({module_.decorations().find(id, spv::DecorationInputAttachmentIndex),
                                        variable.position, image.element->kind == Type::Kind::Int});
    }
  }

  void placeWorkgroup(Id id, Variable& variable) {
    variable.backing = Backing::Workgroup;
    variable.position = isAliasedBlock(module_, id, variable) ? 0 : alignUp(usage_.workgroupBytes, 16U);
    const uint64_t end = uint64_t{variable.position} + variable.type->bytes;
    if (end > kMaxWorkgroupBytes || !hasWorkgroups(module_.model())) {
      throw ShaderError(fmt::format("workgroup memory is for compute, task and mesh shaders, and at most {} bytes",
                                    kMaxWorkgroupBytes));
    }
    usage_.workgroupBytes = std::max(usage_.workgroupBytes, uint32_t(end));
  }

  void placePayload(Variable& variable) {
    variable.backing = Backing::TaskPayload;
    checkAtMost("bytes in the task payload", variable.type->bytes, kMaxPayloadBytes);
    info_.payloadBytes = std::max(info_.payloadBytes, uint32_t(variable.type->bytes));
  }

  const Module& module_;
  const texture::ResourceLayout& layout_;
  Usage& usage_;
  ShaderInfo& info_;
  uint64_t localScalars_ = 0;
  uint64_t queries_ = 0;
};

}  // namespace

void placeVariables(const Module& module, const texture::ResourceLayout& layout, Usage& usage) {
  Placement placement(module, layout, usage);
  for (const bool aliased : {true, false}) {
    for (auto& [id, variable] : usage.variables) {
      if (isAliasedBlock(module, id, variable) == aliased) placement.place(id, variable);
    }
  }
  std::ranges::sort(usage.info.resources, {},
                    [](const ResourceUse& use) { return std::tuple(use.set, use.binding, use.isBuffer); });
}

}  // namespace swivel::shader::spirv
