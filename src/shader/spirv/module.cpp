#include "shader/spirv/module.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/errors.hpp"
#include "ray/queries.hpp"
#include "shader/cooperative/instructions.hpp"
#include "shader/spirv/limits.hpp"
#include "shader/spirv/operation.hpp"
#include "shader/spirv/shader_calls.hpp"
#include "shader/spirv/sparse_ops.hpp"

namespace swivel::shader::spirv {
namespace {

spv::ExecutionModel modelOf(VkShaderStageFlagBits stage) {
  switch (stage) {
    case VK_SHADER_STAGE_VERTEX_BIT: return spv::ExecutionModelVertex;
    case VK_SHADER_STAGE_FRAGMENT_BIT: return spv::ExecutionModelFragment;
    case VK_SHADER_STAGE_COMPUTE_BIT: return spv::ExecutionModelGLCompute;
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT: return spv::ExecutionModelTessellationControl;
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT: return spv::ExecutionModelTessellationEvaluation;
    case VK_SHADER_STAGE_GEOMETRY_BIT: return spv::ExecutionModelGeometry;
    case VK_SHADER_STAGE_TASK_BIT_EXT: return spv::ExecutionModelTaskEXT;
    case VK_SHADER_STAGE_MESH_BIT_EXT: return spv::ExecutionModelMeshEXT;
    case VK_SHADER_STAGE_RAYGEN_BIT_KHR: return spv::ExecutionModelRayGenerationKHR;
    case VK_SHADER_STAGE_ANY_HIT_BIT_KHR: return spv::ExecutionModelAnyHitKHR;
    case VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR: return spv::ExecutionModelClosestHitKHR;
    case VK_SHADER_STAGE_MISS_BIT_KHR: return spv::ExecutionModelMissKHR;
    case VK_SHADER_STAGE_INTERSECTION_BIT_KHR: return spv::ExecutionModelIntersectionKHR;
    case VK_SHADER_STAGE_CALLABLE_BIT_KHR: return spv::ExecutionModelCallableKHR;
    default: throw ShaderError(fmt::format("shader stage {:#x} is not supported", int(stage)));
  }
}

void checkInstructionSet(std::string_view name) {
  if (name != "GLSL.std.450") throw ShaderError(fmt::format("the extended instruction set {} is not supported", name));
}

std::optional<uint64_t> specializedBits(const VkSpecializationInfo* info, std::optional<uint32_t> constantId) {
  if (info == nullptr || !constantId) return {};
  for (const VkSpecializationMapEntry& entry : std::span(info->pMapEntries, info->mapEntryCount)) {
    if (entry.constantID != *constantId) continue;
    if (entry.offset > info->dataSize || entry.size > info->dataSize - entry.offset) {
      throw ShaderError(fmt::format("specialization constant {} takes {} bytes at offset {}, but dataSize is {}",
                                    entry.constantID, entry.size, entry.offset, info->dataSize));
    }
    uint64_t bits = 0;
    std::copy_n(static_cast<const char*>(info->pData) + entry.offset, std::min(entry.size, sizeof bits),
                reinterpret_cast<char*>(&bits));
    return bits;
  }
  return {};
}

uint64_t literalBits(const Instruction& constant) {
  if (constant.size() == 0) return constant.op == spv::OpConstantTrue || constant.op == spv::OpSpecConstantTrue;
  return constant.size() == 1 ? constant[0] : uint64_t{constant[1]} << 32 | constant[0];
}

// The builder folds constants, so the code that lowers an operation also evaluates it.
std::vector<uint64_t> foldOperation(const Instruction& constant, ValueTable& values) {
  const ir::Builder scratch;
  const Instruction operation{spv::Op(constant[0]), constant.type, constant.result, constant.from(1)};
  const Scalars scalars = evaluatePure(Operation(operation, values));
  checkFits(scalars, values.module().type(constant.type), constant.result);
  std::vector<uint64_t> bits;
  for (const Scalar scalar : scalars) {
    if (!scalar.bits()) throw ShaderError(fmt::format("OpSpecConstantOp %{} has no constant value", constant.result));
    bits.push_back(*scalar.bits());
  }
  return bits;
}

// It points to void, and each access says what is there.
Type untypedPointer(const Instruction& declaration) {
  static const Type kVoid;
  const auto storage = spv::StorageClass(declaration[0]);
  constexpr std::array kLaidOut = {spv::StorageClassUniform, spv::StorageClassStorageBuffer,
                                   spv::StorageClassPhysicalStorageBuffer, spv::StorageClassPushConstant,
                                   spv::StorageClassWorkgroup};
  if (std::ranges::count(kLaidOut, storage) == 0) {
    throw ShaderError(fmt::format("untyped pointer %{} must point into a buffer, push constants or workgroup memory",
                                  declaration.result));
  }
  return {.kind = Type::Kind::Pointer, .element = &kVoid, .storage = storage};
}

template <typename T>
const T& entryOf(const IdMap<T>& table, Id id, const char* what) {
  if (const T* entry = table.find(id)) return *entry;
  throw ShaderError(fmt::format("%{} is not {} that Vulkan shaders may use", id, what));
}

}  // namespace

Module::Module(std::vector<uint32_t> words, const ShaderSource& source)
    : words_(std::move(words)),
      definitions_(idBound()),
      types_(idBound()),
      packedTypes_(idBound()),
      constants_(idBound()),
      functions_(idBound()),
      blocks_(idBound()),
      model_(modelOf(source.stage)) {
  if (source.viewIndexFromDeviceIndex) decorations_.readViewIndexAsDeviceIndex();
  ValueTable values(*this);
  Function* function = nullptr;
  Block* block = nullptr;
  forEachInstruction(words_, [&](Words encoded) {
    Instruction instruction = decode(encoded);
    instruction.op = withoutResidency(instruction.op);
    if (instruction.result != 0) definitions_[instruction.result] = instruction;
    switch (instruction.op) {
      case spv::OpFunction:
        function = &functions_[instruction.result];
        function->id = instruction.result;
        break;
      case spv::OpFunctionParameter: function->parameters.push_back(instruction.result); break;
      case spv::OpFunctionEnd: block = nullptr; break;
      case spv::OpLabel:
        function->blocks.push_back(instruction.result);
        block = &blocks_[instruction.result];
        block->function = function->id;
        break;
      case spv::OpUndef: constants_[instruction.result].clear(); break;
      default: block != nullptr ? addToBlock(*block, instruction) : addDeclaration(instruction, source, values);
    }
  });
  if (entryFunction_ == 0) {
    throw ShaderError(fmt::format("the module has no entry point \"{}\" for this stage", source.entryPoint));
  }
}

void Module::addDeclaration(const Instruction& instruction, const ShaderSource& source, ValueTable& values) {
  switch (instruction.op) {
    case spv::OpCapability:
      mayLayOutWorkgroupMemory_ |= instruction[0] == spv::CapabilityWorkgroupMemoryExplicitLayoutKHR;
      break;
    case spv::OpMemoryModel: hasVulkanMemoryModel_ = instruction[1] == spv::MemoryModelVulkan; break;
    case spv::OpExtInstImport: return checkInstructionSet(instruction.text(0));
    case spv::OpEntryPoint: return addEntryPoint(instruction, source);
    case spv::OpExecutionMode:
    case spv::OpExecutionModeId:
      if (instruction[0] == entryFunction_) modes_.push_back(instruction);
      break;
    case spv::OpDecorate:
    case spv::OpMemberDecorate:
    case spv::OpGroupDecorate:
    case spv::OpGroupMemberDecorate: return decorations_.add(instruction);
    case spv::OpTypeAccelerationStructureKHR:
    case spv::OpTypeRayQueryKHR:
    case spv::OpTypeCooperativeMatrixKHR:
    case spv::OpTypeUntypedPointerKHR: return addType(instruction);
    case spv::OpConstantCompositeReplicateEXT:
    case spv::OpSpecConstantCompositeReplicateEXT: return addConstant(instruction, source.specialization, values);
    default:
      if (instruction.op >= spv::OpTypeVoid && instruction.op <= spv::OpTypeForwardPointer) addType(instruction);
      if (instruction.op >= spv::OpConstantTrue && instruction.op <= spv::OpSpecConstantOp) {
        addConstant(instruction, source.specialization, values);
      }
  }
}

void Module::addEntryPoint(const Instruction& instruction, const ShaderSource& source) {
  const std::string_view name = instruction.text(2);
  if (instruction[0] != uint32_t(model_) || name != source.entryPoint) return;
  entryFunction_ = instruction[1];
  entryInterface_ = instruction.from(3 + name.size() / sizeof(uint32_t));
}

void Module::addType(const Instruction& instruction) {
  using Kind = Type::Kind;
  const Id id = instruction.op == spv::OpTypeForwardPointer ? instruction[0] : instruction.result;
  Type made;
  const auto containing = [&](Kind kind, uint32_t length) {
    return Type{.kind = kind, .element = &type(instruction[0]), .length = length};
  };
  switch (instruction.op) {
    case spv::OpTypeBool: made = {.kind = Kind::Bool, .bits = 1}; break;
    case spv::OpTypeInt: made = {.kind = Kind::Int, .bits = instruction[0], .isSigned = instruction[1] != 0}; break;
    case spv::OpTypeFloat: made = {.kind = Kind::Float, .bits = instruction[0]}; break;
    case spv::OpTypeVector: made = containing(Kind::Vector, instruction[1]); break;
    case spv::OpTypeMatrix: made = containing(Kind::Matrix, instruction[1]); break;
    case spv::OpTypeArray: made = containing(Kind::Array, std::max(uint32_t(constant(instruction[1])), 1U)); break;
    case spv::OpTypeRuntimeArray: made = containing(Kind::Array, 0); break;
    case spv::OpTypeSampledImage: made = containing(Kind::SampledImage, 0); break;
    // An acceleration structure is its address.
    case spv::OpTypeAccelerationStructureKHR: made = {.kind = Kind::Int, .bits = 64}; break;
    // A ray query has memory, but no scalars.
    case spv::OpTypeRayQueryKHR: made = {.kind = Kind::Struct, .bytes = sizeof(ray::Queries)}; break;
    case spv::OpTypeSampler: made.kind = Kind::Sampler; break;
    case spv::OpTypeImage:
      made = containing(Kind::Image, 0);
      made.image = {spv::Dim(instruction[1]), instruction[3] != 0, instruction[4] != 0};
      break;
    case spv::OpTypeStruct: addMembers(made, instruction); break;
    case spv::OpTypeForwardPointer: made = {.kind = Kind::Pointer, .storage = spv::StorageClass(instruction[1])}; break;
    case spv::OpTypePointer:
      made = {.kind = Kind::Pointer, .element = &type(instruction[1]), .storage = spv::StorageClass(instruction[0])};
      break;
    case spv::OpTypeCooperativeMatrixKHR: made = cooperative::declareMatrix(*this, instruction); break;
    case spv::OpTypeUntypedPointerKHR: made = untypedPointer(instruction); break;
    default: break;
  }
  made.id = id;
  const bool isPacked = made.storage == spv::StorageClassTaskPayloadWorkgroupEXT ||
                        passesBetweenShaders(made.storage) ||
                        (made.storage == spv::StorageClassWorkgroup && !laysOutWorkgroupMemory());
  if (!isPacked) {
    made.stride = decorations_.find(id, spv::DecorationArrayStride).value_or(0);
  } else if (made.element != nullptr) {
    made.element = &packed(*made.element);
  }
  made.measure(decorations_.has(id, spv::DecorationOffset, 0));
  types_[id] = std::move(made);
}

// The capability alone is not enough: the entry point's workgroup variables must be blocks. They come after the types,
// so this looks ahead.
bool Module::laysOutWorkgroupMemory() {
  if (!mayLayOutWorkgroupMemory_) return false;
  if (hasWorkgroupBlocks_) return *hasWorkgroupBlocks_;
  hasWorkgroupBlocks_ = false;
  std::set<Id> leadsToBlock;
  forEachInstruction(words_, [&](Words encoded) {
    const Instruction instruction = decode(encoded);
    const Id id = instruction.result;
    if ((instruction.op == spv::OpTypeStruct && decorations_.has(id, spv::DecorationBlock)) ||
        (instruction.op == spv::OpTypeArray && leadsToBlock.contains(instruction[0])) ||
        (instruction.op == spv::OpTypePointer && leadsToBlock.contains(instruction[1])))
      leadsToBlock.insert(id);
    if (isVariable(instruction.op) && instruction[0] == spv::StorageClassWorkgroup &&
        leadsToBlock.contains(instruction.op == spv::OpVariable ? instruction.type : instruction[1]) &&
        std::ranges::count(entryInterface_, id) != 0)
      hasWorkgroupBlocks_ = true;
  });
  return *hasWorkgroupBlocks_;
}

// The type without its explicit layout, which applies to buffers but not to workgroup memory or ray payloads.
const Type& Module::packed(const Type& original) {
  if (!original.isComposite()) return original;
  Type& copy = packedTypes_[original.id];
  if (copy.id != 0) return copy;
  copy = {.kind = original.kind, .id = original.id, .length = original.length};
  if (original.isSequence()) copy.element = &packed(*original.element);
  for (const Member& member : original.members) copy.members.push_back({&packed(*member.type)});
  copy.measure(false);
  return copy;
}

void Module::addMembers(Type& made, const Instruction& instruction) {
  const Id id = instruction.result;
  made.kind = Type::Kind::Struct;
  made.isBlock = decorations_.has(id, spv::DecorationBlock) || decorations_.has(id, spv::DecorationBufferBlock);
  for (uint32_t index = 0; index < instruction.size(); ++index) {
    const auto find = [&](spv::Decoration decoration) { return decorations_.find(id, decoration, index); };
    Member member{.type = &type(instruction[index]),
                  .byteOffset = find(spv::DecorationOffset).value_or(0),
                  .coherent = find(spv::DecorationCoherent) || find(spv::DecorationVolatile),
                  .immutable = find(spv::DecorationNonWritable) && find(spv::DecorationRestrict)};
    const Type* inner = member.type;
    while (inner->kind == Type::Kind::Array) inner = inner->element;
    if (inner->kind == Type::Kind::Matrix) {
      member.matrix = {find(spv::DecorationMatrixStride).value_or(0), find(spv::DecorationRowMajor).has_value()};
    }
    made.members.push_back(member);
  }
}

void Module::addConstant(const Instruction& instruction, const VkSpecializationInfo* specialization,
                         ValueTable& values) {
  const Type& constantType = type(instruction.type);
  std::vector<uint64_t> bits;
  if (instruction.op != spv::OpConstantNull) checkValueSize(constantType);
  // The one constituent of a cooperative matrix fills it.
  const bool fills = constantType.isCooperativeMatrix() &&
                     (instruction.op == spv::OpConstantComposite || instruction.op == spv::OpSpecConstantComposite);
  switch (fills ? spv::OpConstantCompositeReplicateEXT : instruction.op) {
    case spv::OpConstantNull: break;
    case spv::OpSpecConstantOp: bits = foldOperation(instruction, values); break;
    case spv::OpConstantComposite:
    case spv::OpSpecConstantComposite:
      for (const Id part : instruction.operands) {
        const size_t count = std::min<size_t>(typeOf(part).scalarCount, constantType.scalarCount - bits.size());
        for (size_t i = 0; i < count; ++i) bits.push_back(constant(part, i));
      }
      // Specialisation may have changed the length of an array.
      bits.resize(constantType.scalarCount);
      break;
    case spv::OpConstantCompositeReplicateEXT:
    case spv::OpSpecConstantCompositeReplicateEXT:
      for (size_t i = 0; i < constantType.scalarCount; ++i)
        bits.push_back(constant(instruction[0], i % std::max(typeOf(instruction[0]).scalarCount, 1U)));
      break;
    default: {
      const uint64_t value =
          specializedBits(specialization, decorations_.find(instruction.result, spv::DecorationSpecId))
              .value_or(literalBits(instruction));
      bits = {constantType.kind == Type::Kind::Bool ? uint64_t{value != 0} : value & lowBits(constantType.bits)};
    }
  }
  checkAtMost("scalars in constants", constantScalars_ += bits.size(), kMaxConstantScalars);
  constants_[instruction.result] = std::move(bits);
  if (decorations_.find(instruction.result, spv::DecorationBuiltIn) == spv::BuiltInWorkgroupSize) {
    workgroupSizeConstant_ = instruction.result;
  }
}

void Module::addToBlock(Block& block, const Instruction& instruction) {
  switch (instruction.op) {
    case spv::OpPhi: block.phis.push_back(instruction); break;
    case spv::OpSelectionMerge:
    case spv::OpLoopMerge: block.merge = instruction; break;
    case spv::OpBranch:
    case spv::OpBranchConditional:
    case spv::OpSwitch:
    case spv::OpKill:
    case spv::OpTerminateInvocation:
    case spv::OpIgnoreIntersectionKHR:
    case spv::OpTerminateRayKHR:
    case spv::OpReturn:
    case spv::OpReturnValue:
    case spv::OpUnreachable: block.terminator = instruction; break;
    // It ends the invocation as well.
    case spv::OpEmitMeshTasksEXT: block.terminator = {spv::OpUnreachable}; [[fallthrough]];
    default: block.body.push_back(instruction);
  }
}

const Instruction& Module::definition(Id id) const { return entryOf(definitions_, id, "an id"); }
const Type& Module::type(Id id) const { return entryOf(types_, id, "a type"); }
const Function& Module::function(Id id) const { return entryOf(functions_, id, "a function"); }
const Block& Module::block(Id label) const { return entryOf(blocks_, label, "a label"); }

uint64_t Module::constant(Id id, size_t scalar) const {
  const std::vector<uint64_t>& bits = entryOf(constants_, id, "a constant");
  return scalar < bits.size() ? bits[scalar] : 0;
}

bool Module::allows(Id value, spv::FPFastMathModeMask flag) const {
  std::optional<uint32_t> flags = decorations_.find(value, spv::DecorationFPFastMathMode);
  // Once any type has default flags, the others have none.
  std::optional<uint32_t> defaults;
  for (const Instruction& mode : modes_) {
    if (mode[1] != spv::ExecutionModeFPFastMathDefault) continue;
    defaults = mode[2] == typeOf(value).component().id ? uint32_t(constant(mode[3])) : defaults.value_or(0);
  }
  if (!flags) flags = defaults;
  if (flags) return (*flags & (uint32_t{flag} | spv::FPFastMathModeFastMask)) != 0;
  return flag != spv::FPFastMathModeAllowContractMask || !decorations_.has(value, spv::DecorationNoContraction);
}

std::array<uint32_t, 3> Module::workgroupSize() const {
  std::array<uint32_t, 3> size{1, 1, 1};
  for (size_t axis = 0; axis < size.size(); ++axis) {
    for (const Instruction& mode : modes_) {
      if (mode[1] == spv::ExecutionModeLocalSize) size[axis] = mode[2 + axis];
      if (mode[1] == spv::ExecutionModeLocalSizeId) size[axis] = uint32_t(constant(mode[2 + axis]));
    }
    if (workgroupSizeConstant_ != 0) size[axis] = uint32_t(constant(workgroupSizeConstant_, axis));
  }
  return size;
}

}  // namespace swivel::shader::spirv
