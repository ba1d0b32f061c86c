// Writes one LLVM function. It uses LLVM's C interface, whose headers compile in a fraction of the time.
#pragma once

#include <llvm-c/Core.h>

#include <initializer_list>
#include <unordered_map>
#include <vector>

#include "base/function_ref.hpp"
#include "base/target.hpp"
#include "ir/ops.hpp"

namespace swivel::jit::optimizer {

using Value = LLVMValueRef;
using Values = std::vector<Value>;
using Label = LLVMBasicBlockRef;
using ir::kLanes;

// A uniform value is a scalar and any other a vector of 16. A varying Bool is a vector of i1 where there are
// mask registers; elsewhere it is a vector of i32, each 0 or -1.
class Writer {
 public:
  // The function has the type of EntryPoint.
  Writer(LLVMModuleRef module, const Target& target);
  ~Writer();
  Writer(const Writer&) = delete;
  Writer& operator=(const Writer&) = delete;

  operator LLVMBuilderRef() const { return builder_; }
  const Target& target() const { return target_; }
  bool hasMaskRegisters() const { return target_.hasMaskRegisters; }
  Value parameter(unsigned index) const { return LLVMGetParam(function_, index); }

  LLVMTypeRef integer(unsigned bits) const { return LLVMIntTypeInContext(context_, bits); }
  LLVMTypeRef half() const { return LLVMHalfTypeInContext(context_); }
  LLVMTypeRef pointer() const { return LLVMPointerTypeInContext(context_, 0); }
  LLVMTypeRef typeOf(ir::Type type, bool varying) const;
  static bool isVector(Value value) { return LLVMGetTypeKind(LLVMTypeOf(value)) == LLVMVectorTypeKind; }
  static unsigned lengthOf(Value vector) { return LLVMGetVectorSize(LLVMTypeOf(vector)); }

  Value int32(uint32_t value) const { return LLVMConstInt(integer(32), value, false); }
  Value int64(uint64_t value) const { return LLVMConstInt(integer(64), value, false); }
  Value constant(ir::Type type, uint64_t bits);
  // An integer of the type of `model`.
  Value constantLike(Value model, uint64_t value);
  Value constantVector(unsigned length, FunctionRef<unsigned(unsigned)> element) const;

  Value binary(LLVMOpcode op, Value a, Value b) { return LLVMBuildBinOp(builder_, op, a, b, ""); }
  Value cast(LLVMOpcode op, Value value, LLVMTypeRef element);
  Value bitcast(Value value, LLVMTypeRef type) { return LLVMBuildBitCast(builder_, value, type, ""); }
  Value compare(LLVMIntPredicate test, Value a, Value b) { return LLVMBuildICmp(builder_, test, a, b, ""); }
  Value compare(LLVMRealPredicate test, Value a, Value b) { return LLVMBuildFCmp(builder_, test, a, b, ""); }
  Value select(Value condition, Value a, Value b) { return LLVMBuildSelect(builder_, condition, a, b, ""); }
  Value intrinsic(const char* name, std::initializer_list<LLVMTypeRef> overloads, Values arguments);
  Value call(Value function, Values arguments);
  // Passes a register through empty assembly, so that LLVM cannot combine what made it with what uses it.
  Value hideOrigin(Value value);
  // Hides that a scalar was extended from 8 or 16 bits: LLVM 19 may narrow logic on such values and widen it for ever.
  Value hideNarrowness(Value value);

  // Between i1, or vectors of it, and Bools.
  Value toBool(Value condition);
  Value toCondition(Value value);
  // An i32 with a bit for each lane.
  Value ballot(Value value);
  // The reverse: lane i has bit i of `bits`, which may be varying.
  Value laneBit(Value bits);
  // An i1 for whether a Bool holds in every lane.
  Value inAllLanes(Value holds);
  // A Bool for the lanes of a vector of integers that equal lane 0.
  Value equalsFirstLane(Value vector);

  // A vector comes back as it is.
  Value spread(Value value);
  Value element(Value vector, unsigned index) { return LLVMBuildExtractElement(builder_, vector, int32(index), ""); }
  // Element i is element source(i) of a followed by b.
  Value shuffle(Value a, Value b, unsigned length, FunctionRef<unsigned(unsigned)> source);
  // Between a vector of i64 and its low and high words.
  Values splitWords(Value wide);
  Value joinWords(Value low, Value high);
  Value slice(Value vector, unsigned first, unsigned length);
  // Joins a power of two of scalars, or of vectors.
  Value join(Values parts);
  // Cuts vectors of 512 bits into registers, and joins what `apply` makes of each set.
  Value perRegister(const Values& operands, FunctionRef<Value(Values)> apply);

  Value stackSlot(LLVMTypeRef type);
  Value offsetBy(Value address, Value bytes);
  Value load(LLVMTypeRef type, Value address);
  Value store(Value value, Value address);
  // Elements that are masked off touch no memory, and load as zero.
  Value maskedLoad(LLVMTypeRef type, Value address, Value mask);
  Value maskedStore(Value value, Value address, Value mask);
  // The same, with a pointer for each element.
  Value gather(LLVMTypeRef type, Value pointers, Value mask);
  Value scatter(Value value, Value pointers, Value mask);
  // One that is `compilerOnly` keeps accesses in order but costs nothing.
  void fence(bool compilerOnly) {
    LLVMBuildFence(builder_, LLVMAtomicOrderingSequentiallyConsistent, compilerOnly, "");
  }
  // The address of `bytes` of constant zeros.
  Value zeros(unsigned bytes);

  Label newLabel() { return LLVMAppendBasicBlockInContext(context_, function_, ""); }
  // Goes on writing at `label`, which the code so far falls into unless it has jumped.
  void place(Label label);
  // Says that a conditional branch mostly goes to its first label.
  void markLikely(Value branch);
  // The sides give equally many results.
  Values branch(Value condition, FunctionRef<Values()> likely, FunctionRef<Values()> unlikely);

 private:
  Value maskOf(Value bits);
  Value maskedRead(const char* name, LLVMTypeRef type, Value from, Value mask);
  Value maskedWrite(const char* name, Value value, Value to, Value mask);
  LLVMModuleRef module_;
  LLVMContextRef context_;
  LLVMBuilderRef builder_;
  Value function_;
  const Target& target_;
  // The scalars that Bools were made from.
  std::unordered_map<Value, Value> bitsOf_;
};

}  // namespace swivel::jit::optimizer
