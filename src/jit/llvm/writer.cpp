#include "jit/llvm/writer.hpp"

#include <llvm/Config/llvm-config.h>

#include <bit>
#include <cassert>
#include <cstring>
#include <string_view>

#include "jit/llvm/architecture.hpp"
#include "jit/llvm/compiler.hpp"

namespace swivel::jit::optimizer {
namespace {

// Later versions read it from an attribute of the pointer, and assume one byte without that.
constexpr bool kMaskedAccessesTakeAlignment = LLVM_VERSION_MAJOR < 22;

}  // namespace

Writer::Writer(LLVMModuleRef module, const Target& target)
    : module_(module),
      context_(LLVMGetModuleContext(module)),
      builder_(LLVMCreateBuilderInContext(context_)),
      target_(target) {
  LLVMTypeRef parameters[] = {pointer(), pointer(), integer(32), pointer()};
  function_ = LLVMAddFunction(module, kEntryName, LLVMFunctionType(integer(32), parameters, 4, false));
  LLVMPositionBuilderAtEnd(builder_, newLabel());
}

Writer::~Writer() { LLVMDisposeBuilder(builder_); }

LLVMTypeRef Writer::typeOf(ir::Type type, bool varying) const {
  LLVMTypeRef scalar = type == ir::Type::F32   ? LLVMFloatTypeInContext(context_)
                       : type == ir::Type::F64 ? LLVMDoubleTypeInContext(context_)
                                               : integer(ir::bitWidth(type));
  if (!varying) return scalar;
  return LLVMVectorType(type == ir::Type::Bool && !hasMaskRegisters() ? integer(32) : scalar, kLanes);
}

Value Writer::constant(ir::Type type, uint64_t bits) {
  return bitcast(LLVMConstInt(integer(ir::bitWidth(type)), bits, false), typeOf(type, false));
}

Value Writer::constantLike(Value model, uint64_t value) {
  if (!isVector(model)) return LLVMConstInt(LLVMTypeOf(model), value, false);
  Values elements(lengthOf(model), LLVMConstInt(LLVMGetElementType(LLVMTypeOf(model)), value, false));
  return LLVMConstVector(elements.data(), unsigned(elements.size()));
}

Value Writer::constantVector(unsigned length, FunctionRef<unsigned(unsigned)> element) const {
  Values elements(length);
  for (unsigned i = 0; i < length; ++i) elements[i] = int32(element(i));
  return LLVMConstVector(elements.data(), length);
}

Value Writer::cast(LLVMOpcode op, Value value, LLVMTypeRef element) {
  return LLVMBuildCast(builder_, op, value, isVector(value) ? LLVMVectorType(element, lengthOf(value)) : element, "");
}

Value Writer::intrinsic(const char* name, std::initializer_list<LLVMTypeRef> overloads, Values arguments) {
  std::vector<LLVMTypeRef> types(overloads);
  const unsigned id = LLVMLookupIntrinsicID(name, std::strlen(name));
  assert(id != 0 && "LLVM has no such intrinsic");
  const Value function = LLVMGetIntrinsicDeclaration(module_, id, types.data(), types.size());
  return LLVMBuildCall2(builder_, LLVMGlobalGetValueType(function), function, arguments.data(),
                        unsigned(arguments.size()), "");
}

Value Writer::call(Value function, Values arguments) {
  std::vector<LLVMTypeRef> types;
  for (const Value argument : arguments) types.push_back(LLVMTypeOf(argument));
  const auto count = unsigned(arguments.size());
  LLVMTypeRef type = LLVMFunctionType(LLVMVoidTypeInContext(context_), types.data(), count, false);
  return LLVMBuildCall2(builder_, type, function, arguments.data(), count, "");
}

Value Writer::toBool(Value condition) {
  return isVector(condition) && !hasMaskRegisters() ? cast(LLVMSExt, condition, integer(32)) : condition;
}

Value Writer::toCondition(Value value) {
  return isVector(value) && !hasMaskRegisters() ? compare(LLVMIntSLT, value, constantLike(value, 0)) : value;
}

Value Writer::ballot(Value value) {
  if (!isVector(value)) return select(value, int32(ir::kAllLanes), int32(0));
  if (const auto made = bitsOf_.find(value); made != bitsOf_.end())
    return binary(LLVMAnd, made->second, int32(ir::kAllLanes));
  return hasMaskRegisters() ? cast(LLVMZExt, bitcast(value, integer(kLanes)), integer(32)) : signBits(*this, value);
}

Value Writer::laneBit(Value bits) {
  const Value own = constantVector(kLanes, [](unsigned lane) { return 1U << lane; });
  const Value result = hasMaskRegisters() && !isVector(bits)
                           ? maskOf(bits)
                           : toBool(compare(LLVMIntEQ, binary(LLVMAnd, spread(bits), own), own));
  if (!isVector(bits)) bitsOf_[result] = bits;
  return result;
}

Value Writer::inAllLanes(Value holds) { return compare(LLVMIntEQ, ballot(holds), int32(ir::kAllLanes)); }

Value Writer::equalsFirstLane(Value vector) { return toBool(compare(LLVMIntEQ, vector, spread(element(vector, 0)))); }

// Otherwise LLVM 19 may move logic between mask registers and integers for ever.
Value Writer::maskOf(Value bits) {
  const Value mask = bitcast(cast(LLVMTrunc, bits, integer(kLanes)), typeOf(ir::Type::Bool, true));
  return LLVMIsConstant(bits) ? mask : hideOrigin(mask);
}

Value Writer::hideNarrowness(Value value) {
  if (isVector(value) || !LLVMIsAZExtInst(value)) return value;
  return LLVMGetIntTypeWidth(LLVMTypeOf(LLVMGetOperand(value, 0))) <= 16 ? hideOrigin(value) : value;
}

Value Writer::hideOrigin(Value value) {
  LLVMTypeRef type = LLVMTypeOf(value);
  const std::string_view constraints = registerConstraint(type);
  LLVMTypeRef signature = LLVMFunctionType(type, &type, 1, false);
  const Value barrier = LLVMGetInlineAsm(signature, "", 0, constraints.data(), constraints.size(), false, false,
                                         LLVMInlineAsmDialectATT, false);
  const Value hidden = LLVMBuildCall2(builder_, signature, barrier, &value, 1, "");
  for (const std::string_view name : {"memory", "nounwind", "willreturn"}) {
    const unsigned kind = LLVMGetEnumAttributeKindForName(name.data(), name.size());
    LLVMAddCallSiteAttribute(hidden, LLVMAttributeFunctionIndex, LLVMCreateEnumAttribute(context_, kind, 0));
  }
  return hidden;
}

Value Writer::spread(Value value) {
  if (isVector(value)) return value;
  if (LLVMTypeOf(value) == integer(1) && hasMaskRegisters() && !LLVMIsConstant(value)) return maskOf(ballot(value));
  if (LLVMTypeOf(value) == integer(1) && !hasMaskRegisters()) value = cast(LLVMSExt, value, integer(32));
  const Value nothing = LLVMGetPoison(LLVMVectorType(LLVMTypeOf(value), kLanes));
  const Value first = LLVMBuildInsertElement(builder_, nothing, value, int32(0), "");
  return LLVMBuildShuffleVector(builder_, first, nothing, LLVMConstNull(typeOf(ir::Type::I32, true)), "");
}

Value Writer::shuffle(Value a, Value b, unsigned length, FunctionRef<unsigned(unsigned)> source) {
  return LLVMBuildShuffleVector(builder_, a, b, constantVector(length, source), "");
}

Values Writer::splitWords(Value wide) {
  const Value words = bitcast(wide, LLVMVectorType(integer(32), 2 * kLanes));
  const auto half = [&](unsigned word) {
    return shuffle(words, words, kLanes, [&](unsigned i) { return 2 * i + word; });
  };
  return {half(0), half(1)};
}

Value Writer::joinWords(Value low, Value high) {
  const Value words = shuffle(low, high, 2 * kLanes, [](unsigned i) { return i % 2 * kLanes + i / 2; });
  return bitcast(words, typeOf(ir::Type::I64, true));
}

Value Writer::slice(Value vector, unsigned first, unsigned length) {
  if (length == lengthOf(vector)) return vector;
  return shuffle(vector, LLVMGetPoison(LLVMTypeOf(vector)), length, [&](unsigned i) { return first + i; });
}

Value Writer::join(Values parts) {
  assert(std::has_single_bit(parts.size()));
  if (!isVector(parts[0])) {
    Value vector = LLVMGetPoison(LLVMVectorType(LLVMTypeOf(parts[0]), unsigned(parts.size())));
    for (unsigned i = 0; i < parts.size(); ++i)
      vector = LLVMBuildInsertElement(builder_, vector, parts[i], int32(i), "");
    return vector;
  }
  for (size_t count = parts.size() / 2; count != 0; count /= 2)
    for (size_t i = 0; i < count; ++i)
      parts[i] = shuffle(parts[2 * i], parts[2 * i + 1], 2 * lengthOf(parts[2 * i]), [](unsigned at) { return at; });
  return parts[0];
}

Value Writer::perRegister(const Values& operands, FunctionRef<Value(Values)> apply) {
  const unsigned registers = 4 * kLanes / target_.vectorBytes;
  Values results;
  for (unsigned i = 0; i < registers; ++i) {
    Values pieces;
    for (const Value operand : operands) {
      const unsigned length = lengthOf(operand) / registers;
      pieces.push_back(slice(operand, i * length, length));
    }
    results.push_back(apply(pieces));
  }
  return join(results);
}

Value Writer::stackSlot(LLVMTypeRef type) {
  const Label current = LLVMGetInsertBlock(builder_);
  const Label entry = LLVMGetEntryBasicBlock(function_);
  LLVMPositionBuilder(builder_, entry, LLVMGetFirstInstruction(entry));
  const Value slot = LLVMBuildAlloca(builder_, type, "");
  LLVMSetAlignment(slot, 64);
  LLVMPositionBuilderAtEnd(builder_, current);
  return slot;
}

Value Writer::offsetBy(Value address, Value bytes) {
  if (LLVMTypeOf(address) != pointer()) address = LLVMBuildIntToPtr(builder_, address, pointer(), "");
  return bytes == int64(0) ? address : LLVMBuildGEP2(builder_, integer(8), address, &bytes, 1, "");
}

Value Writer::load(LLVMTypeRef type, Value address) {
  const Value result = LLVMBuildLoad2(builder_, type, address, "");
  LLVMSetAlignment(result, 1);
  return result;
}

Value Writer::store(Value value, Value address) {
  const Value result = LLVMBuildStore(builder_, value, address);
  LLVMSetAlignment(result, 1);
  return result;
}

Value Writer::maskedRead(const char* name, LLVMTypeRef type, Value from, Value mask) {
  Values arguments{from, mask, LLVMConstNull(type)};
  if (kMaskedAccessesTakeAlignment) arguments.insert(arguments.begin() + 1, int32(1));
  return intrinsic(name, {type, LLVMTypeOf(from)}, std::move(arguments));
}

Value Writer::maskedWrite(const char* name, Value value, Value to, Value mask) {
  Values arguments{value, to, mask};
  if (kMaskedAccessesTakeAlignment) arguments.insert(arguments.begin() + 2, int32(1));
  return intrinsic(name, {LLVMTypeOf(value), LLVMTypeOf(to)}, std::move(arguments));
}

Value Writer::maskedLoad(LLVMTypeRef type, Value address, Value mask) {
  return maskedRead("llvm.masked.load", type, address, mask);
}

Value Writer::maskedStore(Value value, Value address, Value mask) {
  return maskedWrite("llvm.masked.store", value, address, mask);
}

Value Writer::gather(LLVMTypeRef type, Value pointers, Value mask) {
  return maskedRead("llvm.masked.gather", type, pointers, mask);
}

Value Writer::scatter(Value value, Value pointers, Value mask) {
  return maskedWrite("llvm.masked.scatter", value, pointers, mask);
}

Value Writer::zeros(unsigned bytes) {
  LLVMTypeRef type = LLVMArrayType2(integer(8), bytes);
  const Value global = LLVMAddGlobal(module_, type, "");
  LLVMSetInitializer(global, LLVMConstNull(type));
  LLVMSetGlobalConstant(global, true);
  LLVMSetLinkage(global, LLVMPrivateLinkage);
  LLVMSetAlignment(global, 64);
  return global;
}

void Writer::place(Label label) {
  const Label current = LLVMGetInsertBlock(builder_);
  if (!LLVMGetBasicBlockTerminator(current)) LLVMBuildBr(builder_, label);
  LLVMMoveBasicBlockAfter(label, current);
  LLVMPositionBuilderAtEnd(builder_, label);
}

void Writer::markLikely(Value branch) {
  constexpr std::string_view kKind = "prof";
  constexpr std::string_view kName = "branch_weights";
  LLVMMetadataRef weights[] = {LLVMMDStringInContext2(context_, kName.data(), kName.size()),
                               LLVMValueAsMetadata(int32(15)), LLVMValueAsMetadata(int32(1))};
  LLVMSetMetadata(branch, LLVMGetMDKindIDInContext(context_, kKind.data(), kKind.size()),
                  LLVMMetadataAsValue(context_, LLVMMDNodeInContext2(context_, weights, std::size(weights))));
}

Values Writer::branch(Value condition, FunctionRef<Values()> likely, FunctionRef<Values()> unlikely) {
  Label sides[] = {newLabel(), newLabel()};
  const Label after = newLabel();
  markLikely(LLVMBuildCondBr(builder_, condition, sides[0], sides[1]));
  Values results[2];
  for (int i = 0; i < 2; ++i) {
    place(sides[i]);
    results[i] = i == 0 ? likely() : unlikely();
    sides[i] = LLVMGetInsertBlock(builder_);
    LLVMBuildBr(builder_, after);
  }
  place(after);
  Values phis;
  for (size_t i = 0; i < results[0].size(); ++i) {
    Value incoming[] = {results[0][i], results[1][i]};
    phis.push_back(LLVMBuildPhi(builder_, LLVMTypeOf(incoming[0]), ""));
    LLVMAddIncoming(phis.back(), incoming, sides, 2);
  }
  return phis;
}

}  // namespace swivel::jit::optimizer
