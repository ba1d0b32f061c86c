#include "shader/spirv/synchronization.hpp"

#include <algorithm>
#include <bit>

#include "base/settings.hpp"
#include "shader/cooperative/instructions.hpp"
#include "shader/spirv/atomics.hpp"
#include "shader/spirv/clock.hpp"
#include "shader/spirv/pointers.hpp"

namespace swivel::shader::spirv {
namespace {

constexpr AtomicUse kCommutesWithNothing{~0U};

// The atomic's commutativity class, assuming that its result is unused.
AtomicUse kindOf(const Module& module, const Instruction& atomic) {
  constexpr std::array kCommutative = {spv::OpAtomicLoad,    spv::OpAtomicIAdd,    spv::OpAtomicSMin, spv::OpAtomicUMin,
                                       spv::OpAtomicSMax,    spv::OpAtomicUMax,    spv::OpAtomicAnd,  spv::OpAtomicOr,
                                       spv::OpAtomicFMinEXT, spv::OpAtomicFMaxEXT, spv::OpAtomicXor};
  const bool adds =
      atomic.op == spv::OpAtomicISub || atomic.op == spv::OpAtomicIIncrement || atomic.op == spv::OpAtomicIDecrement;
  const auto* found = std::ranges::find(kCommutative, adds ? spv::OpAtomicIAdd : atomic.op);
  if (found == kCommutative.end()) return kCommutesWithNothing;
  // Operations of two widths may overlap, and then do not commute. Halves are rare enough to be always ordered.
  const uint32_t bits = module.type(atomic.type).bits;
  if (bits < 32) return kCommutesWithNothing;
  return {1U << (2 * (found - kCommutative.begin()) + (bits == 64))};
}

// The operands that may be values. The few literals among them can only make a result seem used.
Words valuesReadBy(const Instruction& instruction) {
  switch (instruction.op) {
    case spv::OpExtInst: return instruction.from(2);
    case spv::OpVariable: return instruction.from(1);
    case spv::OpLoad:
    case spv::OpCompositeExtract:
    case spv::OpBranchConditional:
    case spv::OpSwitch: return instruction.operands.first(1);
    case spv::OpCompositeInsert:
    case spv::OpVectorShuffle: return instruction.operands.first(2);
    default: return instruction.operands;
  }
}

// Whether each id is used. A value that is only stored to a local variable that nothing reads is not.
std::vector<bool> findUsedValues(const Module& module, const Usage& usage) {
  std::vector<bool> used(module.idBound());
  std::vector<const Instruction*> stores;
  const auto visit = [&](const Instruction& instruction) {
    if (instruction.op == spv::OpStore) return stores.push_back(&instruction);
    for (const Id id : valuesReadBy(instruction)) {
      if (id < used.size()) used[id] = true;
    }
  };
  for (const auto& [function, structured] : usage.functions) {
    for (const Id label : module.function(function).blocks) {
      const Block& block = module.block(label);
      std::ranges::for_each(block.phis, visit);
      std::ranges::for_each(block.body, visit);
      visit(block.terminator);
    }
  }
  const auto isDead = [&](Id pointer) {
    return module.definition(pointer).op == spv::OpVariable &&
           module.typeOf(pointer).storage == spv::StorageClassFunction && !used[pointer];
  };
  for (const Instruction* store : stores) {
    if (!isDead((*store)[0])) used.at((*store)[1]) = true;
  }
  return used;
}

class SynchronizationScan {
 public:
  SynchronizationScan(const Module& module, Usage& usage) : module_(module), usage_(usage) {
    for (const auto& [id, variable] : usage.variables) {
      if (variable.memory == ir::Memory::Volatile) usage.coherentPointers.insert(id);
    }
  }

  // These return whether the code contains a synchronizing instruction.
  bool function(Id id) {
    if (const auto known = functions_.find(id); known != functions_.end()) return known->second;
    // Any pointer parameter may be coherent in some caller.
    for (const Id parameter : module_.function(id).parameters) {
      if (isDeviceMemory(module_.typeOf(parameter).storage)) usage_.coherentPointers.insert(parameter);
    }
    const bool found = statements(usage_.functions.at(id).body);
    return functions_[id] = found;
  }

  const std::vector<const Instruction*>& atomics() const { return atomics_; }

 private:
  bool statements(const Statements& list) {
    bool found = false;
    for (const Statement& statement : list) {
      if (statement.kind == Statement::Kind::Code) {
        for (const Instruction& each : module_.block(statement.id).body) found |= instruction(each);
      }
      const bool inBody = statements(statement.body);
      usage_.info.mayWaitForOthers |= inBody && statement.kind == Statement::Kind::Loop;
      found |= statements(statement.otherwise) || inBody;
    }
    return found;
  }

  bool instruction(const Instruction& each) {
    if (each.op == spv::OpFunctionCall) return function(each[0]);
    if (const Id callback = cooperative::callbackOf(each)) return function(callback);
    if (derivesCoherentPointer(each)) usage_.coherentPointers.insert(each.result);
    if (!synchronizes(module_, usage_, each)) return false;
    if (isAtomic(each.op) || each.op == spv::OpReadClockKHR) atomics_.push_back(&each);
    return true;
  }

  bool derivesCoherentPointer(const Instruction& each) const {
    const auto chain = accessChainOf(each.op);
    if (!chain) return each.op == spv::OpCopyObject && usage_.coherentPointers.contains(each[0]);
    if (usage_.coherentPointers.contains(each[chain->base()])) return true;
    const Type* type = chain->isUntyped ? &module_.type(each[0]) : module_.typeOf(each[0]).element;
    for (const Id index : each.from(chain->firstIndex())) {
      if (type == nullptr) break;
      const auto child = uint32_t(type->kind == Type::Kind::Struct ? module_.constant(index) : 0);
      if (type->kind == Type::Kind::Struct && type->members.at(child).coherent) return true;
      type = type->isComposite() ? &type->child(child) : nullptr;
    }
    return false;
  }

  const Module& module_;
  Usage& usage_;
  std::map<Id, bool> functions_;
  std::vector<const Instruction*> atomics_;
};

}  // namespace

void findSynchronization(const Module& module, Usage& usage) {
  SynchronizationScan scan(module, usage);
  scan.function(module.entryFunction());
  if (scan.atomics().empty() || settings().atomicOrder == AtomicOrder::Any) return;
  const std::vector<bool> used = findUsedValues(module, usage);
  for (const Instruction* atomic : scan.atomics()) {
    const bool observesOrder = atomic->op != spv::OpAtomicLoad && atomic->result != 0 && used[atomic->result];
    usage.info.atomics = usage.info.atomics | (observesOrder ? kCommutesWithNothing : kindOf(module, *atomic));
  }
}

bool synchronizes(const Module& module, const Usage& usage, const Instruction& instruction) {
  const auto isShared = [&](size_t pointer) { return isDeviceMemory(module.typeOf(instruction[pointer]).storage); };
  const auto hasMask = [&](size_t index, uint32_t bits) {
    return index < instruction.size() && (instruction[index] & bits) != 0;
  };
  const auto loadsCoherent = [&](size_t pointer, size_t mask) {
    return isShared(pointer) &&
           (usage.coherentPointers.contains(instruction[pointer]) || asksForCoherence(instruction, mask));
  };
  const auto fences = [&](size_t scope) {
    return spansThreads(uint32_t(module.constant(instruction[scope])),
                        uint32_t(module.constant(instruction[scope + 1])));
  };
  switch (instruction.op) {
    case spv::OpLoad: return loadsCoherent(0, 1);
    case spv::OpCopyMemory: return loadsCoherent(1, 2);
    case spv::OpCooperativeMatrixLoadKHR: return loadsCoherent(0, 3);
    case spv::OpCopyMemorySized: return loadsCoherent(1, 3);
    case spv::OpReadClockKHR: return readsDeviceClock(module, instruction);
    case spv::OpImageRead:
      return usage.hasCoherentImages ||
             hasMask(2, uint32_t{spv::ImageOperandsMakeTexelVisibleMask} | spv::ImageOperandsVolatileTexelMask);
    case spv::OpMemoryBarrier: return fences(0);
    case spv::OpControlBarrier: return fences(1);
    default: return isAtomic(instruction.op) && isShared(0);
  }
}

}  // namespace swivel::shader::spirv
