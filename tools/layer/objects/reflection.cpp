#include "tools/layer/objects/reflection.hpp"

#include <map>
#include <optional>

namespace swivel::layer {
namespace {

using shader::spirv::Id;
using shader::spirv::Instruction;
using shader::spirv::Words;

bool isAtomicWrite(spv::Op op) {
  return (op >= spv::OpAtomicStore && op <= spv::OpAtomicXor) || op == spv::OpAtomicFAddEXT ||
         op == spv::OpAtomicFMinEXT || op == spv::OpAtomicFMaxEXT;
}

bool writesFirstOperand(spv::Op op) {
  return op == spv::OpStore || op == spv::OpCopyMemory || op == spv::OpCopyMemorySized ||
         op == spv::OpCooperativeMatrixStoreKHR || isAtomicWrite(op);
}

// The operands that may be variables. The others may be literals, which must not be taken for ids.
Words pointersOf(const Instruction& instruction) {
  switch (instruction.op) {
    case spv::OpStore:
    case spv::OpCopyMemory:
    case spv::OpCopyMemorySized:
    case spv::OpUntypedAccessChainKHR:
    case spv::OpUntypedInBoundsAccessChainKHR:
    case spv::OpUntypedPtrAccessChainKHR: return instruction.operands.first(2);
    case spv::OpLoad:
    case spv::OpAtomicLoad:
    case spv::OpAccessChain:
    case spv::OpInBoundsAccessChain:
    case spv::OpPtrAccessChain:
    case spv::OpImageTexelPointer:
    case spv::OpArrayLength:
    case spv::OpCopyObject: return instruction.operands.first(1);
    case spv::OpFunctionCall:
    case spv::OpSelect:
    case spv::OpPhi: return instruction.operands;
    default: return isAtomicWrite(instruction.op) ? instruction.operands.first(1) : Words();
  }
}

class Reflector {
 public:
  Reflector(Words module, spv::ExecutionModel model, std::string_view entryPoint) {
    Id function = 0;
    shader::spirv::forEachInstruction(module, [&](Words words) {
      const Instruction each = shader::spirv::decode(words);
      if (each.result != 0) definitions_[each.result] = each;
      if (each.op == spv::OpEntryPoint && each[0] == uint32_t(model) && each.text(2) == entryPoint) entry_ = each[1];
      if (each.op == spv::OpDecorate) decorations_[{each[0], each[1]}] = each.size() > 2 ? each[2] : 0;
      if (each.op == spv::OpMemberDecorate && each[2] == spv::DecorationNonWritable)
        readOnlyMembers_[each[0]].insert(each[1]);
      if (each.op == spv::OpFunction) function = each.result;
      if (function != 0) bodies_[function].push_back(each);
    });
  }

  Reflection reflect() {
    visit(entry_);
    for (const Id id : used_) {
      const std::optional<uint32_t> binding = decoration(id, spv::DecorationBinding);
      if (!writesMemory_ || !binding || !isWritable(definitions_[id])) continue;
      result_.writable.emplace(decoration(id, spv::DecorationDescriptorSet).value_or(0), *binding);
    }
    return result_;
  }

 private:
  std::optional<uint32_t> decoration(Id id, spv::Decoration which) const {
    const auto found = decorations_.find({id, which});
    return found == decorations_.end() ? std::nullopt : std::optional(found->second);
  }

  void visit(Id function) {
    if (!visited_.insert(function).second) return;
    for (const Instruction& each : bodies_[function]) {
      for (const Id id : pointersOf(each)) used_.insert(id);
      if (each.op == spv::OpFunctionCall) visit(each[0]);
      writesMemory_ |= each.op == spv::OpImageWrite;
      if (!writesFirstOperand(each.op)) continue;
      const uint32_t storage = definitions_[definitions_[each[0]].type][0];
      result_.writesThroughAddress |= storage == spv::StorageClassPhysicalStorageBuffer;
      writesMemory_ |= storage == spv::StorageClassPhysicalStorageBuffer || storage == spv::StorageClassStorageBuffer ||
                       storage == spv::StorageClassUniform || storage == spv::StorageClassImage;
    }
  }

  bool isWritable(const Instruction& variable) {
    if (decoration(variable.result, spv::DecorationNonWritable)) return false;
    // An untyped variable names its type itself, or has none.
    Id id = variable.op == spv::OpVariable ? definitions_[variable.type][1] : variable.size() > 1 ? variable[1] : 0;
    while (definitions_[id].op == spv::OpTypeArray || definitions_[id].op == spv::OpTypeRuntimeArray)
      id = definitions_[id][0];
    const Instruction& type = definitions_[id];
    // The Sampled operand is 2 for a storage image, and for an input attachment.
    if (type.op == spv::OpTypeImage) return type[5] == 2 && type[1] != spv::DimSubpassData;
    const bool isStorage = variable[0] == spv::StorageClassStorageBuffer || decoration(id, spv::DecorationBufferBlock);
    return isStorage && (type.size() == 0 || readOnlyMembers_[id].size() < type.size());
  }

  std::map<Id, Instruction> definitions_;
  std::map<std::pair<Id, uint32_t>, uint32_t> decorations_;
  std::map<Id, std::set<uint32_t>> readOnlyMembers_;
  std::map<Id, std::vector<Instruction>> bodies_;
  Id entry_ = 0;
  std::set<Id> visited_;
  std::set<Id> used_;
  bool writesMemory_ = false;
  Reflection result_;
};

}  // namespace

Reflection reflect(Words module, spv::ExecutionModel model, std::string_view entryPoint) {
  return Reflector(module, model, entryPoint).reflect();
}

}  // namespace swivel::layer
