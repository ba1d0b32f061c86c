// How a subgroup lies on lane IR's 16 lanes, and the few primitives that subgroup operations are made of.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "shader/spirv/scalar.hpp"
#include "shader/stage_interface.hpp"

namespace swivel::shader::spirv {

// A subgroup is normally the 16 lanes. One of 4 or 8 is a cluster of them. One of 32 or 64 has several parts where the
// stage runs it so, and otherwise only its first 16 invocations.
class Subgroup {
 public:
  explicit Subgroup(StageInterface& stage);

  uint32_t size() const { return size_; }
  // How many of the 16 lanes belong to one subgroup.
  uint32_t localLanes() const { return std::min(size_, ir::kLanes); }
  uint32_t parts() const { return part_.present() ? size_ / ir::kLanes : 1; }
  ir::UInt partIndex() const;
  // Its number within its part, and within the subgroup.
  ir::UInt localInvocation() const { return size_ < ir::kLanes ? ir::laneIndex() % size_ : ir::laneIndex(); }
  ir::UInt invocation() const { return partIndex() * ir::kLanes + localInvocation(); }

  // Masks have a bit for each invocation, and are I64 if that needs it.
  ir::Type maskType() const { return size_ > 32 ? ir::Type::I64 : ir::Type::I32; }
  Scalar ownBit() const;
  Scalar allBits() const { return Scalar::constant(maskType(), lowBits(size_)); }
  Scalar ballot(ir::Bool value);

  // What `invocation` holds, even if it is inactive. Zero if its whole part is.
  Scalar read(Scalar value, ir::UInt invocation);
  // The same lane's value in each part, or `absent` where all of a part's lanes are inactive.
  Scalars fromEachPart(Scalar value, Scalar absent);
  void barrier() { fromEachPart(ir::UInt(0U), ir::UInt(0U)); }

  // As ir::loop(). Every loop that may hold a subgroup operation is built through this.
  void loop(FunctionRef<void(ir::Exit)> body);

 private:
  void storePosition();

  uint32_t size_;
  ir::Address part_;
  // The start of SubgroupPart::position, and the number of the next loop or operation.
  std::vector<ir::UInt> loops_;
  uint32_t nextNumber_ = 0;
};

// The bits of a subgroup mask built-in, or nothing for any other built-in.
std::optional<Scalar> subgroupMask(const Subgroup& subgroup, spv::BuiltIn which);
// Word number `word` of a mask as SPIR-V has it, in a vector of four.
ir::UInt maskWord(Scalar mask, uint32_t word);

}  // namespace swivel::shader::spirv
