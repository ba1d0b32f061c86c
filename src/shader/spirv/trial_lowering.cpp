#include "shader/spirv/trial_lowering.hpp"

#include <fmt/core.h>

#include "base/errors.hpp"
#include "shader/spirv/limits.hpp"
#include "shader/spirv/local_place.hpp"
#include "shader/spirv/lowering.hpp"
#include "shader/spirv/memory_place.hpp"
#include "shader/spirv/recent_digests.hpp"

namespace swivel::shader::spirv {
namespace {

using ir::UInt;

// Stage inputs and image results must not be constants here, or the branches that depend on them would not be lowered.
class UnknownStage final : public StageInterface {
 public:
  UInt input(uint32_t, Interpolation, const InputPosition&) override { return unknown(); }
  UInt builtIn(spv::BuiltIn, uint32_t) override { return unknown(); }
  UInt vertexInput(UInt, uint32_t) override { return unknown(); }
  UInt sharedOutput(UInt, uint32_t) override { return unknown(); }

 private:
  static UInt unknown() { return ir::Variable<UInt>().get(); }
};

bool usesImage(spv::Op op) {
  return op >= spv::OpImageSampleImplicitLod && op <= spv::OpImageQuerySamples && op != spv::OpImage;
}

class TrialObserver final : public LoweringObserver {
 public:
  void before(const Instruction& instruction) override { current_ = instruction; }

  void after(const Instruction& instruction, ValueTable& values) override {
    if (usesImage(instruction.op)) imageCost_ += kImageInstructionCost;
    if (usesImage(instruction.op) && instruction.result != 0) {
      values.set(instruction.result, Registers(values.module().type(instruction.type)).readAll());
    }
    if (instruction.op == spv::OpImageTexelPointer) {
      values.set(instruction.result,
                 memoryPlace(*values.module().type(instruction.type).element, {.start = {ir::parameter(0)}}));
    }
    checkSize();
  }

  void checkSize() const {
    // The Id of a Nop is the size of the program so far.
    const ir::Id size = ir::Builder::current().emit(ir::Op::Nop, ir::Type::Void);
    checkAtMost("operations on scalars with calls inlined", size + imageCost_, kMaxLaneInstructions);
  }

  std::string describeCurrent() const {
    const std::string opcode = fmt::format("opcode {}", uint32_t(current_.op));
    return current_.result != 0 ? fmt::format("%{} ({})", current_.result, opcode) : "an instruction with " + opcode;
  }

 private:
  Instruction current_;
  uint64_t imageCost_ = 0;
};

}  // namespace

void trialLower(const Module& module, const Usage& usage) {
  static constinit RecentDigests passed;
  if (passed.contains(usage.info.digest)) return;
  const ir::Builder builder;
  UnknownStage stage;
  TrialObserver observer;
  try {
    lower(module, usage, {stage, {}, ir::parameter(0), ir::Variable<ir::Bool>().get(), ir::parameter(1)}, &observer);
    observer.checkSize();
  } catch (const std::logic_error& error) {
    throw ShaderError(fmt::format("invalid SPIR-V at or after {}: {}", observer.describeCurrent(), error.what()));
  }
  passed.add(usage.info.digest);
}

}  // namespace swivel::shader::spirv
