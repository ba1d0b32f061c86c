// A valid SPIR-V module, parsed and specialised for one entry point.
#pragma once

#include "shader/shader.hpp"
#include "shader/spirv/decorations.hpp"
#include "shader/spirv/type.hpp"

namespace swivel::shader::spirv {

class ValueTable;

struct Block {
  Id function = 0;
  std::vector<Instruction> phis;
  std::vector<Instruction> body;
  // OpNop unless the block heads a selection or a loop.
  Instruction merge;
  Instruction terminator;
};

struct Function {
  Id id = 0;
  std::vector<Id> parameters;
  // Labels, the entry block's first.
  std::vector<Id> blocks;
};

class Module {
 public:
  // `words` come from validate().
  Module(std::vector<uint32_t> words, const ShaderSource& source);
  Module(const Module&) = delete;
  Module& operator=(const Module&) = delete;

  uint32_t idBound() const { return words_[3]; }
  const Instruction& definition(Id id) const;
  Site siteOf(const Instruction& instruction) const { return Site(instruction.operands.data() - words_.data() - 1); }
  const Type& type(Id id) const;
  const Type& typeOf(Id value) const { return type(definition(value).type); }
  // The bits of each scalar, or null if `id` is not a constant. Null constants and undefined values have an empty list.
  const std::vector<uint64_t>* findConstant(Id id) const { return constants_.find(id); }
  uint64_t constant(Id id, size_t scalar = 0) const;
  const Function& function(Id id) const;
  const Block& block(Id label) const;
  const Decorations& decorations() const { return decorations_; }

  spv::ExecutionModel model() const { return model_; }
  bool hasVulkanMemoryModel() const { return hasVulkanMemoryModel_; }
  Id entryFunction() const { return entryFunction_; }
  Words entryInterface() const { return entryInterface_; }
  std::span<const Instruction> modes() const { return modes_; }
  std::array<uint32_t, 3> workgroupSize() const;
  // Whether the instruction that gives this float value has a fast-math flag. By default it has them all.
  bool allows(Id value, spv::FPFastMathModeMask flag) const;
  bool allowsContraction(Id value) const { return allows(value, spv::FPFastMathModeAllowContractMask); }

 private:
  void addDeclaration(const Instruction& instruction, const ShaderSource& source, ValueTable& values);
  void addEntryPoint(const Instruction& instruction, const ShaderSource& source);
  void addType(const Instruction& instruction);
  bool laysOutWorkgroupMemory();
  const Type& packed(const Type& type);
  void addMembers(Type& type, const Instruction& instruction);
  void addConstant(const Instruction& instruction, const VkSpecializationInfo* specialization, ValueTable& values);
  static void addToBlock(Block& block, const Instruction& instruction);

  std::vector<uint32_t> words_;
  IdMap<Instruction> definitions_;
  IdMap<Type> types_;
  IdMap<Type> packedTypes_;
  IdMap<std::vector<uint64_t>> constants_;
  IdMap<Function> functions_;
  IdMap<Block> blocks_;
  Decorations decorations_;

  spv::ExecutionModel model_;
  bool hasVulkanMemoryModel_ = false;
  Id entryFunction_ = 0;
  Words entryInterface_;
  std::vector<Instruction> modes_;
  Id workgroupSizeConstant_ = 0;
  size_t constantScalars_ = 0;
  bool mayLayOutWorkgroupMemory_ = false;
  std::optional<bool> hasWorkgroupBlocks_;
};

}  // namespace swivel::shader::spirv
