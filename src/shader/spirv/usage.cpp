#include "shader/spirv/usage.hpp"

#include <fmt/core.h>

#include "base/errors.hpp"
#include "shader/cooperative/instructions.hpp"
#include "shader/spirv/atomics.hpp"
#include "shader/spirv/glsl.hpp"
#include "shader/spirv/limits.hpp"
#include "shader/spirv/pointers.hpp"
#include "shader/spirv/ray_queries.hpp"
#include "shader/spirv/shader_calls.hpp"
#include "shader/spirv/synchronization.hpp"
#include "shader/subgroup_size.hpp"

namespace swivel::shader::spirv {
namespace {

bool isBetween(spv::Op op, spv::Op first, spv::Op last) { return op >= first && op <= last; }

bool usesQuad(spv::Op op) {
  switch (op) {
    case spv::OpImageSampleImplicitLod:
    case spv::OpImageSampleDrefImplicitLod:
    case spv::OpImageSampleProjImplicitLod:
    case spv::OpImageSampleProjDrefImplicitLod:
    case spv::OpImageQueryLod:
    case spv::OpGroupNonUniformQuadAllKHR:
    case spv::OpGroupNonUniformQuadAnyKHR:
    case spv::OpGroupNonUniformQuadBroadcast:
    case spv::OpGroupNonUniformQuadSwap: return true;
    default: return isBetween(op, spv::OpDPdx, spv::OpFwidthCoarse);
  }
}

bool usesSubgroup(spv::Op op) {
  switch (op) {
    case spv::OpSubgroupBallotKHR:
    case spv::OpSubgroupFirstInvocationKHR:
    case spv::OpSubgroupAllKHR:
    case spv::OpSubgroupAnyKHR:
    case spv::OpSubgroupAllEqualKHR:
    case spv::OpSubgroupReadInvocationKHR:
    case spv::OpGroupNonUniformRotateKHR:
    // The clocks count what the whole subgroup executes.
    case spv::OpReadClockKHR: return true;
    default: return isBetween(op, spv::OpGroupNonUniformElect, spv::OpGroupNonUniformLogicalXor);
  }
}

bool mayAcquire(spv::Op op) {
  return isAtomic(op) || isShaderCall(op) || op == spv::OpMemoryBarrier || op == spv::OpControlBarrier;
}

class Analysis {
 public:
  Analysis(const Module& module, Usage& usage) : module_(module), usage_(usage), origins_(module.idBound()) {}

  // Walks a function once for each call, as inlining will.
  void walk(Id functionId, uint32_t depth) {
    const Function& function = module_.function(functionId);
    auto [entry, isNew] = usage_.functions.try_emplace(functionId);
    if (isNew) entry->second = structure(module_, function);
    depth += entry->second.nesting;
    checkNesting(depth);
    for (const Id label : function.blocks) {
      const Block& block = module_.block(label);
      instructionCount_ += block.phis.size() + block.body.size() + 1;
      checkAtMost("instructions with calls inlined", instructionCount_, kMaxInstructions);
      usage_.info.instructionCount = uint32_t(instructionCount_);
      usage_.info.hasLoops |= block.merge.op == spv::OpLoopMerge;
      for (const Instruction& phi : block.phis) visit(phi, depth);
      for (const Instruction& instruction : block.body) visit(instruction, depth);
      visit(block.terminator, depth);
    }
  }

  void declare(Id variable) { originOf(variable); }

 private:
  // The part of a variable that a pointer stays within.
  struct Origin {
    Variable* variable = nullptr;
    const Type* type = nullptr;
    uint32_t firstScalar = 0;
    bool exact = true;
  };

  void visit(const Instruction& instruction, uint32_t depth) {
    ShaderInfo& info = usage_.info;
    if (instruction.type != 0) checkValueSize(module_.type(instruction.type));
    info.usesQuads |= usesQuad(instruction.op);
    info.usesSubgroups |= usesSubgroup(instruction.op) || cooperative::isMatrixInstruction(instruction.op);
    usage_.acquires |= mayAcquire(instruction.op);
    visitRays(instruction);
    switch (instruction.op) {
      case spv::OpFunctionCall: return call(instruction, depth);
      case spv::OpCooperativeMatrixReduceNV:
      case spv::OpCooperativeMatrixPerElementOpNV:
        for (const Id operand : instruction.from(2)) escape(operand);
        return walk(cooperative::callbackOf(instruction), depth + 1);
      case spv::OpKill:
      case spv::OpTerminateInvocation:
      case spv::OpDemoteToHelperInvocation: info.discards = true; break;
      case spv::OpIsHelperInvocationEXT:
        if (!info.reads(spv::BuiltInHelperInvocation)) info.builtInInputs.push_back(spv::BuiltInHelperInvocation);
        break;
      case spv::OpReadClockKHR: usage_.readsClock = true; break;
      case spv::OpImageWrite: info.writesMemory = true; break;
      case spv::OpControlBarrier:
        info.yields |= module_.constant(instruction[0]) <= spv::ScopeWorkgroup;
        [[fallthrough]];
      case spv::OpMemoryBarrier:
        // The parts of a wide subgroup must meet there.
        info.usesSubgroups |= module_.constant(instruction[0]) == spv::ScopeSubgroup && subgroupSize() > ir::kLanes;
        break;
      case spv::OpExtInst:
        if (instruction[1] == GLSLstd450Modf || instruction[1] == GLSLstd450Frexp) write(instruction[3]);
        if (isInterpolation(instruction[1])) touch(instruction[2]);
        info.usesCentroid |= instruction[1] == GLSLstd450InterpolateAtCentroid;
        break;
      default: visitPointers(instruction);
    }
  }

  void visitRays(const Instruction& instruction) {
    if (isQueryInstruction(instruction.op)) declare(instruction[0]);
    if (const Id payload = payloadOf(instruction)) declare(payload);
    // Instances lead to other structures by their addresses.
    if (instruction.op == spv::OpRayQueryInitializeKHR || instruction.op == spv::OpTraceRayKHR)
      usage_.info.addressAccess |= VK_ACCESS_2_ACCELERATION_STRUCTURE_READ_BIT_KHR;
  }

  void visitPointers(const Instruction& instruction) {
    if (const auto chain = accessChainOf(instruction.op)) {
      if (chain->hasElement) return escape(instruction[chain->base()]);
      return chain->isUntyped ? declare(instruction[chain->base()]) : accessChain(instruction);
    }
    switch (instruction.op) {
      case spv::OpVariable: return declare(instruction.result);
      case spv::OpCopyObject: origins_[instruction.result] = originOf(instruction[0]); break;
      case spv::OpLoad: return read(instruction[0]);
      case spv::OpCooperativeMatrixLoadKHR: escape(instruction[0]); return read(instruction[0]);
      case spv::OpCooperativeMatrixStoreKHR: escape(instruction[0]); return write(instruction[0]);
      case spv::OpImageTexelPointer: return touch(instruction[0]);
      case spv::OpStore: escape(instruction[1]); return write(instruction[0], instruction[1]);
      case spv::OpCopyMemory:
      case spv::OpCopyMemorySized: read(instruction[1]); return write(instruction[0]);
      case spv::OpBitcast: return checkBitcast(instruction);
      case spv::OpUntypedArrayLengthKHR: return escape(instruction[1]);
      case spv::OpArrayLength:
      case spv::OpCompositeInsert:
      case spv::OpReturnValue: return escape(instruction[0]);
      case spv::OpPhi:
        for (size_t i = 0; i < instruction.size(); i += 2) escape(instruction[i]);
        break;
      case spv::OpSelect:
      case spv::OpCompositeConstruct:
      case spv::OpCompositeConstructReplicateEXT:
      case spv::OpPtrEqual:
      case spv::OpPtrNotEqual:
      case spv::OpPtrDiff:
        for (const Id operand : instruction.operands) escape(operand);
        break;
      default:
        if (!isAtomic(instruction.op)) break;
        escape(instruction[0]);
        if (instruction.op != spv::OpAtomicStore) read(instruction[0]);
        if (instruction.op != spv::OpAtomicLoad) write(instruction[0]);
    }
  }

  void call(const Instruction& instruction, uint32_t depth) {
    const std::vector<Id>& parameters = module_.function(instruction[0]).parameters;
    for (size_t i = 0; i < parameters.size(); ++i) origins_[parameters[i]] = originOf(instruction[i + 1]);
    walk(instruction[0], depth + 1);
  }

  Origin originOf(Id pointer) {
    if (const Origin* known = origins_.find(pointer)) return *known;
    const Instruction& definition = module_.definition(pointer);
    if (!isVariable(definition.op)) return {};
    Variable& variable = usage_.variables[pointer];
    const bool isTyped = definition.op == spv::OpVariable;
    variable.type = isTyped ? module_.type(definition.type).element : &module_.type(definition[1]);
    variable.storage = spv::StorageClass(definition[0]);
    if (variable.storage == spv::StorageClassInput || variable.storage == spv::StorageClassOutput) {
      variable.perVertex = isPerVertex(module_, pointer);
      variable.interface = interfaceOf(module_, pointer);
    }
    origins_[pointer] = {&variable, variable.type};
    // No storage class of untyped variables has initialisers, apart from zeros.
    if (isTyped && definition.size() > 1 && variable.storage != spv::StorageClassWorkgroup) {
      variable.initializer = definition[1];
      escape(variable.initializer);
      write(pointer, variable.initializer);
    }
    return origins_[pointer];
  }

  void accessChain(const Instruction& instruction) {
    Origin origin = originOf(instruction[0]);
    if (origin.variable == nullptr) return;
    for (const Id index : instruction.from(1)) {
      // Every vertex has the same interface.
      if (origin.variable->perVertex && origin.type == origin.variable->type) {
        origin.type = origin.type->element;
        continue;
      }
      const bool known = module_.findConstant(index) != nullptr;
      origin.variable->dynamicallyIndexed |= !known;
      origin.exact = origin.exact && known && module_.constant(index) < origin.type->childCount();
      if (!origin.exact) continue;
      origin.firstScalar += origin.type->firstScalarOf(uint32_t(module_.constant(index)));
      origin.type = &origin.type->child(uint32_t(module_.constant(index)));
    }
    origins_[instruction.result] = origin;
  }

  void touch(Id pointer) {
    const Origin origin = originOf(pointer);
    if (origin.variable == nullptr || origin.variable->interface.empty()) return;
    std::vector<InterfaceScalar>& scalars = origin.variable->interface;
    for (uint32_t i = 0; i < origin.type->scalarCount; ++i)
      scalars[(origin.firstScalar + i) % scalars.size()].used = true;
  }

  void read(Id pointer) {
    if (module_.typeOf(pointer).isPhysicalPointer()) usage_.info.addressAccess |= VK_ACCESS_2_SHADER_STORAGE_READ_BIT;
    touch(pointer);
  }

  // `value` is 0 where no id stands for what is written.
  void write(Id pointer, Id value = 0) {
    usage_.info.writesMemory |= isDeviceMemory(module_.typeOf(pointer).storage);
    if (module_.typeOf(pointer).isPhysicalPointer()) usage_.info.addressAccess |= VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT;
    touch(pointer);
    Variable* variable = originOf(pointer).variable;
    if (variable == nullptr) return;
    const bool wholeConstant =
        module_.typeOf(pointer).element == variable->type && module_.findConstant(value) != nullptr;
    variable->varies |= !wholeConstant || (variable->onlyValue != 0 && variable->onlyValue != value);
    variable->onlyValue = value;
  }

  // The validator accepts any pointer here, though only physical ones have a bit representation.
  void checkBitcast(const Instruction& instruction) const {
    const Type& from = module_.typeOf(instruction[0]);
    const Type& to = module_.type(instruction.type);
    const auto hasBits = [](const Type& type) { return type.component().scalarCount == 1; };
    if (hasBits(from) && hasBits(to) && from.bytes == to.bytes) return;
    throw ShaderError(
        fmt::format("OpBitcast %{} must be between numbers or physical pointers of one size", instruction.result));
  }

  // The value escapes: if it is a pointer, its variable needs an address.
  void escape(Id value) {
    const Type& type = module_.typeOf(value);
    if (type.kind != Type::Kind::Pointer) return;
    if (!isDeviceMemory(type.storage) && type.storage != spv::StorageClassShaderRecordBufferKHR &&
        !isWorkgroupMemory(type.storage)) {
      throw ShaderError(fmt::format("%{} must point into a buffer or workgroup memory for the way it is used", value));
    }
    declare(value);
  }

  const Module& module_;
  Usage& usage_;
  IdMap<Origin> origins_;
  size_t instructionCount_ = 0;
};

void checkCount(const char* what, double count, uint32_t least, uint32_t most) {
  if (count < least || count > most)
    throw ShaderError(fmt::format("{} is {}, but must be {} to {}", what, count, least, most));
}

void readMode(const Instruction& mode, ShaderInfo& info) {
  switch (info.modes.emplace_back(spv::ExecutionMode(mode[1]))) {
    case spv::ExecutionModeEarlyFragmentTests: info.earlyFragmentTests = true; break;
    case spv::ExecutionModeRequireFullQuadsKHR: info.usesQuads = true; break;
    case spv::ExecutionModePostDepthCoverage: info.postDepthCoverage = true; break;
    case spv::ExecutionModeOutputVertices: info.outputVertices = mode[2]; break;
    case spv::ExecutionModeOutputPrimitivesEXT: info.outputPrimitives = mode[2]; break;
    case spv::ExecutionModeInvocations: info.invocations = mode[2]; break;
    default: break;
  }
}

uint32_t maxOutputVerticesOf(spv::ExecutionModel model) {
  if (model == spv::ExecutionModelMeshEXT) return kMaxMeshOutputs;
  return model == spv::ExecutionModelGeometry ? kMaxGeometryVertices : kMaxPatchVertices;
}

// Returns the number of invocations that a barrier synchronises.
uint32_t readModes(const Module& module, ShaderInfo& info) {
  for (const Instruction& mode : module.modes()) readMode(mode, info);
  checkCount("OutputVertices", info.outputVertices, 0, maxOutputVerticesOf(module.model()));
  checkCount("OutputPrimitivesEXT", info.outputPrimitives, 0, kMaxMeshOutputs);
  checkCount("Invocations", info.invocations, 1, kMaxGeometryInvocations);
  // A control shader may leave the size of its patches to the evaluation shader.
  if (module.model() == spv::ExecutionModelTessellationControl)
    return info.outputVertices != 0 ? info.outputVertices : kMaxPatchVertices;
  if (!hasWorkgroups(module.model())) return 1;
  const auto [width, height, depth] = info.workgroupSize = module.workgroupSize();
  checkCount("the number of invocations in a workgroup", double(width) * height * depth, 1, kMaxWorkgroupInvocations);
  if (info.hasMode(spv::ExecutionModeDerivativeGroupQuadsKHR) && (width % 2 != 0 || height % 2 != 0)) {
    throw ShaderError(fmt::format("DerivativeGroupQuadsKHR needs an even width and height, but the workgroup is {}x{}",
                                  width, height));
  }
  return width * height * depth;
}

}  // namespace

bool isDeviceMemory(spv::StorageClass storage) {
  return storage == spv::StorageClassUniform || storage == spv::StorageClassStorageBuffer ||
         storage == spv::StorageClassPhysicalStorageBuffer || storage == spv::StorageClassImage;
}

bool isWorkgroupMemory(spv::StorageClass storage) {
  return storage == spv::StorageClassWorkgroup || storage == spv::StorageClassTaskPayloadWorkgroupEXT;
}

bool hasWorkgroups(spv::ExecutionModel model) {
  return model == spv::ExecutionModelGLCompute || model == spv::ExecutionModelTaskEXT ||
         model == spv::ExecutionModelMeshEXT;
}

Usage analyse(const Module& module, const texture::ResourceLayout& layout) {
  Usage usage;
  Analysis analysis(module, usage);
  analysis.walk(module.entryFunction(), 0);
  for (const Id variable : module.entryInterface()) {
    const spv::StorageClass storage = module.typeOf(variable).storage;
    if (storage == spv::StorageClassInput || storage == spv::StorageClassOutput) analysis.declare(variable);
  }

  usage.info.yields &= readModes(module, usage.info) > ir::kLanes;
  placeVariables(module, layout, usage);
  findSynchronization(module, usage);
  return usage;
}

}  // namespace swivel::shader::spirv
