#pragma once

#include <map>

#include "shader/spirv/usage.hpp"

namespace swivel::shader::checking {

// Divides a shader's code at its workgroup barriers. Instructions of different intervals never run between the same two
// barriers.
class BarrierIntervals {
 public:
  BarrierIntervals(const spirv::Module& module, const spirv::Usage& usage);

  // For an instruction of a block's body.
  uint32_t intervalOf(const spirv::Instruction& instruction) { return rootOf(intervals_.at(&instruction)); }

 private:
  void addBlock(const spirv::Module& module, const spirv::Function& function, spirv::Id label);
  uint32_t addInterval();
  uint32_t intervalAt(spirv::Id point);
  uint32_t rootOf(uint32_t interval);
  void join(uint32_t a, uint32_t b) { parents_[rootOf(a)] = rootOf(b); }

  // A union-find forest.
  std::vector<uint32_t> parents_;
  // For the start of each block by its label, and the return of each function by its id.
  std::map<spirv::Id, uint32_t> points_;
  std::map<const spirv::Instruction*, uint32_t> intervals_;
};

}  // namespace swivel::shader::checking
