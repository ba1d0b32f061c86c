// The instructions that go through pointers or use images, for every kind of storage.
#pragma once

#include <deque>
#include <utility>

#include "shader/check/checked_shader.hpp"
#include "shader/check/control_dependence.hpp"
#include "shader/check/device_memory.hpp"
#include "shader/check/precision.hpp"
#include "shader/check/workgroup_memory.hpp"
#include "shader/spirv/lowering.hpp"
#include "shader/spirv/pointers.hpp"

namespace swivel::shader::checking {

// What the parts of one lowering's instrumentation share.
struct Instrumentation {
  Instrumentation(const CheckedShader& checked, const spirv::Usage& used, const Invocation& invocation,
                  const spirv::LoweringState& state);

  const ShadowVariable& addVariable(uint32_t scalars, bool inFrame = false);
  void write(const ShadowVariable& variable, ir::UInt first, const Shadows& shadows);
  // The origin of a value that is used where its twin cannot follow.
  ir::UInt originOfUse(spirv::Id value) const { return max(table.originOf(value), precision.grossBlameOf(value)); }

  const CheckedShader& shader;
  const spirv::Module& module;
  const spirv::Usage& usage;
  StageInterface& stage;
  const spirv::LoweringState lowering;
  HostCalls host;
  ShadowTable table;
  Precision precision;
  ControlDependence control;
  std::deque<ShadowVariable> variables;
};

class MemoryChecks {
 public:
  explicit MemoryChecks(Instrumentation& shared);

  void startVariable(spirv::Id variable);
  // Comes before the instruction is lowered, and gives its result shadows. False if it is of none of these kinds.
  bool before(const spirv::Operation& operation);
  void after(const spirv::Operation& operation);
  // For what Modf and Frexp have stored through their pointer.
  void noteStored(const spirv::Operation& operation, size_t pointer, ir::UInt origin);

 private:
  void follow(const spirv::AccessChain& chain, const spirv::Operation& operation);
  spirv::PlacePtr open(const spirv::Operation& operation, size_t pointer, const spirv::Type& type);
  Shadows load(const spirv::Operation& operation, size_t pointer, const spirv::Place& place);
  ir::UInt originOfInput(const spirv::Instruction& read, const spirv::Variable& input) const;
  void store(const spirv::Operation& operation, size_t pointer, const spirv::Place& place, spirv::ScalarSpan value,
             Shadows shadows);
  void accessMatrix(const spirv::Operation& operation);
  void copy(const spirv::Operation& operation);
  void copyBytes(const spirv::Operation& operation);
  void atomic(const spirv::Operation& operation);
  void useImage(const spirv::Operation& operation);
  void reachNextStage(const spirv::Operation& operation, const Pointee& pointee, ir::UInt origin) const;
  void reachMemory(const spirv::Operation& operation, ir::UInt origin) const;
  ir::UInt storedOriginOf(const spirv::Operation& write) const;

  Instrumentation& shared_;
  ShadowTable& table_;
  DeviceMemory device_;
  std::optional<WorkgroupMemory> workgroup_;
  // For after(): the pointers that have lost their wild lanes, and what has been stored to workgroup memory.
  std::vector<std::pair<spirv::Id, spirv::PlacePtr>> replaced_;
  spirv::PlacePtr sharedTarget_;
  spirv::Scalars sharedValue_;
};

}  // namespace swivel::shader::checking
