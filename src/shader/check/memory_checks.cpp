#include "shader/check/memory_checks.hpp"

#include <algorithm>

#include "shader/check/outputs.hpp"
#include "shader/cooperative/memory.hpp"
#include "shader/spirv/atomics.hpp"
#include "shader/spirv/memory_place.hpp"

namespace swivel::shader::checking {
namespace {

using ir::UInt;
using spirv::Id;
using spirv::Operation;
using spirv::Place;
using spirv::PlacePtr;
using spirv::Type;
using Backing = spirv::Variable::Backing;

// With more, a dynamic index would be a long chain of selects.
constexpr uint32_t kMaxSelectedScalars = 16;

bool accessesTexels(spv::Op op) { return op >= spv::OpImageSampleImplicitLod && op <= spv::OpImageWrite; }
bool queriesImage(spv::Op op) { return op >= spv::OpImageQueryFormat && op <= spv::OpImageQuerySamples; }

}  // namespace

Instrumentation::Instrumentation(const CheckedShader& checked, const spirv::Usage& used, const Invocation& invocation,
                                 const spirv::LoweringState& state)
    : shader(checked),
      module(state.values.module()),
      usage(used),
      stage(invocation.stage),
      lowering(state),
      host(checked.key, invocation.bindings, state.storage),
      table(module),
      precision(state.values, table) {}

const ShadowVariable& Instrumentation::addVariable(uint32_t scalars, bool inFrame) {
  return variables.emplace_back(scalars, shader.hasRelaxedPrecision, inFrame);
}

void Instrumentation::write(const ShadowVariable& variable, UInt first, const Shadows& shadows) {
  const auto origins = variable.originsAt(first, shadows.size());
  control.noteWrites(origins);
  variable.write(first, origins.empty() ? dependingOn(control.current(), shadows) : shadows);
}

MemoryChecks::MemoryChecks(Instrumentation& shared)
    : shared_(shared), table_(shared.table), device_(shared.module, shared.usage, shared.host, shared.lowering.images) {
  if (shared.usage.workgroupBytes != 0) workgroup_.emplace(shared.shader.workgroup, shared.host, shared.stage);
  for (const auto& [id, variable] : shared.usage.variables) {
    if (variable.storage != spv::StorageClassFunction) startVariable(id);
  }
}

void MemoryChecks::startVariable(Id id) {
  const spirv::Variable& variable = shared_.usage.variables.at(id);
  Pointee pointee{.variable = id, .firstScalar = 0U};
  // Only an invocation's own writes to these are known, so they start as defined.
  const bool isShared = isControlOutput(shared_.module, variable);
  if (variable.backing == Backing::Registers || variable.backing == Backing::Frame ||
      variable.backing == Backing::Output || isShared) {
    const uint32_t scalars = variable.type->scalarCount;
    const bool isIndexed = variable.dynamicallyIndexed || isShared;
    pointee.shadows = &shared_.addVariable(
        scalars, variable.backing == Backing::Frame || (isIndexed && scalars > kMaxSelectedScalars));
    const Cause cause = variable.backing == Backing::Output ? Cause::UnwrittenOutput : Cause::Uninitialised;
    const uint32_t unset = originOf(cause, shared_.module.siteOf(shared_.module.definition(id))) | kOnlyCopied;
    pointee.shadows->reset({variable.initializer != 0 || isShared ? 0U : unset});
  }
  table_.setAll(id, 0U, pointee);
}

bool MemoryChecks::before(const Operation& operation) {
  const spirv::Instruction& instruction = operation.instruction();
  if (instruction.op == spv::OpRayQueryInitializeKHR || instruction.op == spv::OpTraceRayKHR)
    device_.accessStructure(instruction,
                            operation.operand(instruction.op == spv::OpTraceRayKHR ? 0 : 1)[0].as<ir::Address>());
  if (const auto chain = spirv::accessChainOf(instruction.op)) {
    follow(*chain, operation);
  } else if (spirv::isAtomic(instruction.op)) {
    atomic(operation);
  } else if (accessesTexels(instruction.op) || instruction.op == spv::OpImageTexelPointer) {
    useImage(operation);
  } else if (queriesImage(instruction.op)) {
    table_.setAll(instruction.result, 0U);
  } else if (instruction.op == spv::OpVariable) {
    startVariable(instruction.result);
  } else if (instruction.op == spv::OpLoad) {
    table_.set(instruction.result, load(operation, 0, *open(operation, 0, operation.type())));
  } else if (instruction.op == spv::OpStore) {
    store(operation, 0, *open(operation, 0, operation.operandType(1)), operation.anyOperand(1),
          table_.of(instruction[1]));
  } else if (cooperative::accessesMatrix(instruction.op)) {
    accessMatrix(operation);
  } else if (instruction.op == spv::OpCopyMemory) {
    copy(operation);
  } else if (instruction.op == spv::OpCopyMemorySized) {
    copyBytes(operation);
  } else {
    return false;
  }
  return true;
}

void MemoryChecks::after(const Operation& operation) {
  const spirv::Instruction& instruction = operation.instruction();
  if (sharedTarget_)
    workgroup_->finishWrite(*std::exchange(sharedTarget_, nullptr), shared_.module.siteOf(instruction), sharedValue_);
  for (; !replaced_.empty(); replaced_.pop_back())
    shared_.lowering.values.set(replaced_.back().first, replaced_.back().second);

  if (instruction.op == spv::OpBeginInvocationInterlockEXT) device_.setInterlocked(true);
  if (instruction.op == spv::OpEndInvocationInterlockEXT) device_.setInterlocked(false);
  const bool ofSubgroup = isSubgroupBarrier(shared_.module, instruction);
  if (workgroup_ && (ofSubgroup || instruction.op == spv::OpControlBarrier)) workgroup_->passBarrier(ofSubgroup);
}

// Only a buffer's or a descriptor array's size may differ from what its type says.
void MemoryChecks::follow(const spirv::AccessChain& chain, const Operation& operation) {
  const spirv::Instruction& instruction = operation.instruction();
  const Type& pointer = operation.operandType(chain.base());
  Pointee pointee = table_.pointeeOf(instruction[chain.base()]);
  UInt origin = 0U;
  for (const Id operand : instruction.from(chain.base())) origin = max(origin, shared_.originOfUse(operand));

  const bool isSized = !chain.isUntyped && !chain.hasElement && !spirv::isDeviceMemory(pointer.storage) &&
                       pointer.storage != spv::StorageClassUniformConstant;
  const Type* type = pointer.element;
  ir::Bool inRange = true;
  for (size_t next = chain.firstIndex(); isSized && next < instruction.size(); ++next) {
    const UInt index = operation.index(next);
    const bool isStruct = type->kind == Type::Kind::Struct;
    const uint32_t member = isStruct ? operation.constant(next) : 0;
    if (!isStruct && type->length != 0) inRange = inRange & (index < type->length);
    if (pointee.shadows != nullptr)
      pointee.firstScalar =
          pointee.firstScalar + (isStruct ? type->firstScalarOf(member) : index * type->element->scalarCount);
    type = &type->child(member);
  }
  if (pointee.shadows != nullptr)
    pointee.firstScalar = select(inRange, pointee.firstScalar, UInt(ShadowVariable::kNowhere));
  pointee.isBeyondArray = pointee.isBeyondArray | !inRange;
  const UInt outside = originOf(Cause::IndexOutOfRange, shared_.module.siteOf(instruction));
  table_.setAll(instruction.result, select(inRange | (origin >= kLeastUndefined), origin, outside), pointee);
}

// The instruction itself then sees a device address without its wild lanes.
PlacePtr MemoryChecks::open(const Operation& operation, size_t pointer, const Type& type) {
  const PlacePtr place = operation.place(pointer, type);
  if (!operation.operandType(pointer).isPhysicalPointer()) return place;
  const auto bytes = uint32_t(std::max<uint64_t>(extentOf(place->type(), place->matrixLayout()), 1));
  const PlacePtr tamed = device_.withoutWildLanes(operation.instruction(), *place, bytes);
  replaced_.emplace_back(operation.literal(pointer), operation.place(pointer));
  shared_.lowering.values.set(operation.literal(pointer), tamed);
  return tamed;
}

Shadows MemoryChecks::load(const Operation& operation, size_t pointer, const Place& place) {
  const spirv::Instruction& instruction = operation.instruction();
  const Pointee pointee = table_.pointeeOf(instruction[pointer]);
  const spv::StorageClass storage = operation.operandType(pointer).storage;
  Shadows shadows(place.type().scalarCount);
  if (pointee.shadows != nullptr) {
    shadows = pointee.shadows->read(pointee.firstScalar, place.type().scalarCount);
  } else if (pointee.texel) {
    shadows.at(0).origin = device_.accessImage(instruction, Direction::Read, *pointee.texel);
  } else if (spirv::isDeviceMemory(storage)) {
    shadows = device_.accessBuffer(instruction, Direction::Read, place, pointee.variable);
  } else if (storage == spv::StorageClassInput && pointee.variable != 0) {
    shadows.assign(shadows.size(), {originOfInput(instruction, shared_.usage.variables.at(pointee.variable))});
  } else if (storage == spv::StorageClassWorkgroup && workgroup_) {
    shadows = workgroup_->read(place, shared_.module.siteOf(instruction), spirv::isAtomic(instruction.op));
  }
  return dependingOn(table_.originOf(instruction[pointer]), std::move(shadows));
}

UInt MemoryChecks::originOfInput(const spirv::Instruction& read, const spirv::Variable& input) const {
  ir::Bool outside = false;
  for (const spirv::InterfaceScalar& scalar : input.interface) {
    if (scalar.used && !scalar.builtIn) outside = outside | shared_.stage.isOutOfRange(scalar.index);
  }
  return select(outside, UInt(originOf(Cause::AttributeOutOfRange, shared_.module.siteOf(read))), UInt(0U));
}

void MemoryChecks::store(const Operation& operation, size_t pointer, const Place& place, spirv::ScalarSpan value,
                         Shadows shadows) {
  const spirv::Instruction& instruction = operation.instruction();
  const Pointee pointee = table_.pointeeOf(instruction[pointer]);
  const spv::StorageClass storage = operation.operandType(pointer).storage;
  shared_.host.report(originOf(Cause::WriteBeyondArray, shared_.module.siteOf(instruction)), 0U,
                      pointee.isBeyondArray & shared_.host.counts());
  shadows = dependingOn(table_.originOf(instruction[pointer]), std::move(shadows));
  if (pointee.shadows != nullptr) return shared_.write(*pointee.shadows, pointee.firstScalar, shadows);
  // Memory holds no twins.
  for (size_t i = 0; i < shadows.size(); ++i)
    shadows[i].origin = max(shadows[i].origin, grossBlame(value[i], shadows[i]));
  if (spirv::isDeviceMemory(storage)) {
    device_.accessBuffer(instruction, Direction::Write, place, pointee.variable);
    reachMemory(operation, greatestOrigin(shadows));
  } else if (storage == spv::StorageClassWorkgroup && workgroup_) {
    workgroup_->write(place, shared_.module.siteOf(instruction), value,
                      dependingOn(shared_.control.current(), shadows));
    sharedTarget_ = memoryPlace(place.type(), place.range(), place.matrixLayout());
    sharedValue_.assign(value.begin(), value.end());
  } else if (storage == spv::StorageClassTaskPayloadWorkgroupEXT || storage == spv::StorageClassOutput) {
    reachNextStage(operation, pointee, greatestOrigin(shadows));
  }
}

void MemoryChecks::noteStored(const Operation& operation, size_t pointer, UInt origin) {
  const PlacePtr place = operation.place(pointer);
  store(operation, pointer, *place, place->load(), Shadows(place->type().scalarCount, {origin}));
}

// Each invocation accesses its own elements, and none if one of them is at a wild address.
void MemoryChecks::accessMatrix(const Operation& operation) {
  const spirv::Instruction& instruction = operation.instruction();
  const spirv::Subgroup& subgroup = shared_.lowering.subgroup;
  cooperative::MatrixInMemory matrix(operation);
  if (operation.operandType(0).isPhysicalPointer()) {
    for (uint32_t i = 0; i < matrix.type.length; ++i) {
      matrix.range.valid =
          device_.withoutWildLanes(instruction, *matrix.ownElement(subgroup, i), matrix.type.element->bytes)
              ->range()
              .valid;
    }
    replaced_.emplace_back(instruction[0], operation.place(0));
    shared_.lowering.values.set(instruction[0], memoryPlace(operation.place(0)->type(), matrix.range));
  }
  const bool loads = instruction.op == spv::OpCooperativeMatrixLoadKHR;
  const spirv::Scalars stored = loads ? spirv::Scalars() : operation.operand(1);
  Shadows shadows = table_.of(loads ? instruction.result : instruction[1]);
  for (uint32_t i = 0; i < matrix.type.length; ++i) {
    const PlacePtr element = matrix.ownElement(subgroup, i);
    if (loads) {
      shadows[i] = load(operation, 0, *element)[0];
    } else {
      store(operation, 0, *element, {&stored[i], 1}, {shadows[i]});
    }
  }
  if (loads) table_.set(instruction.result, std::move(shadows));
}

void MemoryChecks::copy(const Operation& operation) {
  const Type& type = *operation.operandType(operation.operandType(1).isUntypedPointer() ? 0 : 1).element;
  const PlacePtr source = open(operation, 1, type);
  Shadows shadows = load(operation, 1, *source);
  store(operation, 0, *open(operation, 0, type), source->load(), std::move(shadows));
}

// Origins are not followed through it, and only an address's first byte is tested.
void MemoryChecks::copyBytes(const Operation& operation) {
  for (const size_t pointer : {1, 0}) {
    const Type& type = operation.operandType(pointer);
    if (!spirv::isDeviceMemory(type.storage)) continue;
    device_.accessBytes(operation.instruction(), pointer == 0 ? Direction::Write : Direction::Read,
                        *open(operation, pointer, *type.element), table_.pointeeOf(operation.literal(pointer)).variable,
                        operation.index(2));
  }
}

void MemoryChecks::atomic(const Operation& operation) {
  const spirv::Instruction& instruction = operation.instruction();
  const bool onlyStores = instruction.op == spv::OpAtomicStore;
  const PlacePtr place = open(operation, 0, onlyStores ? operation.operandType(3) : operation.type());
  if (instruction.op == spv::OpAtomicLoad) return table_.set(instruction.result, load(operation, 0, *place));

  UInt operands = 0U;
  for (const Id operand : instruction.operands) operands = max(operands, shared_.originOfUse(operand));
  const bool replaces = onlyStores || instruction.op == spv::OpAtomicExchange;
  const Direction direction = onlyStores ? Direction::Write : Direction::Both;
  const Pointee pointee = table_.pointeeOf(instruction[0]);
  UInt old = 0U;
  const spv::StorageClass storage = operation.operandType(0).storage;
  if (spirv::isDeviceMemory(storage)) {
    old = pointee.texel ? device_.accessImage(instruction, direction, *pointee.texel)
                        : device_.accessBuffer(instruction, direction, *place, pointee.variable).at(0).origin;
    reachMemory(operation, replaces ? operands : max(operands, old));
  } else if (storage == spv::StorageClassWorkgroup && workgroup_) {
    old = workgroup_->modify(*place, shared_.module.siteOf(instruction), max(operands, shared_.control.current()),
                             replaces);
  }
  if (!onlyStores) table_.setAll(instruction.result, old);
}

void MemoryChecks::useImage(const Operation& operation) {
  const spirv::Instruction& instruction = operation.instruction();
  const spirv::ImageUse use = shared_.lowering.images.useOf(operation);
  // A coordinate may have more components than the image needs.
  const Shadows coordinates = table_.of(instruction[1]);
  const size_t needed = std::min<size_t>(coordinates.size(), use.coordinateCount);
  const UInt address = max(max(table_.originOf(instruction[0]), greatestOrigin(std::span(coordinates).first(needed))),
                           shared_.precision.grossBlameOf(instruction[1])) &
                       ~kOnlyCopied;
  if (instruction.op == spv::OpImageTexelPointer) return table_.setAll(instruction.result, address, {.texel = use});
  if (instruction.op == spv::OpImageWrite) {
    device_.accessImage(instruction, Direction::Write, use);
    return reachMemory(operation, max(address, storedOriginOf(operation)));
  }
  const UInt texel = device_.accessImage(instruction, Direction::Read, use);
  // Only one of a gather's four results is that texel.
  const bool gathers = instruction.op == spv::OpImageGather || instruction.op == spv::OpImageDrefGather;
  table_.setAll(instruction.result, gathers ? address : select(address >= kLeastUndefined, address, texel));
}

void MemoryChecks::reachMemory(const Operation& operation, UInt origin) const {
  shared_.host.report(ifUndefined(max(origin, shared_.control.current())),
                      shared_.module.siteOf(operation.instruction()));
}

// A task payload or a mesh shader's output. What is only copied may be padding, unless it goes to a built-in.
void MemoryChecks::reachNextStage(const Operation& operation, const Pointee& pointee, UInt origin) const {
  const auto variable = shared_.usage.variables.find(pointee.variable);
  const bool isBuiltIn = variable != shared_.usage.variables.end() && !variable->second.interface.empty() &&
                         variable->second.interface[0].builtIn;
  reachMemory(operation, isBuiltIn ? origin : select((origin & kOnlyCopied) != 0U, UInt(0U), origin));
}

// The format may lack all channels but the first, so the others count only once something has been computed from them.
UInt MemoryChecks::storedOriginOf(const Operation& write) const {
  const Shadows texel = table_.of(write.literal(2));
  const UInt others = greatestOrigin(texel);
  return max(max(texel[0].origin, select((others & kOnlyCopied) != 0U, UInt(0U), others)),
             shared_.precision.grossBlameOf(write.literal(2)));
}

}  // namespace swivel::shader::checking
