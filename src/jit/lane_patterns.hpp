// Predicts how the offsets of an access differ between lanes, where they derive from the lane's index. A prediction
// must be checked at run time: it assumes that clamps have no effect, and that uniform terms are aligned.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "jit/plan.hpp"

namespace swivel::jit {

// Each lane's value is an unknown plus a constant. Lanes that share their unknown have the same anchor.
struct LanePattern {
  // Of such lanes, the first that has the least constant.
  ir::Lanes<uint8_t> anchors{};
  ir::Lanes<int32_t> constants{};

  uint32_t distanceOf(uint32_t lane) const { return uint32_t(constants[lane]) - uint32_t(constants[anchors[lane]]); }
  uint32_t firstEqualTo(uint32_t lane) const;
  // The greatest power of two for which each so many lanes are `step` apart.
  uint32_t runLength(uint32_t step) const;
};

class LanePatterns {
 public:
  explicit LanePatterns(const Plan& plan);

  // For a Load or Store that would otherwise have to take its addresses out of a vector, and has only a few anchors.
  // Otherwise null.
  const LanePattern* ofAccess(ir::Id id) const;

 private:
  using Guess = std::optional<LanePattern>;
  struct Variable {
    Guess guess;
    bool isWritten = false;
  };

  Guess guessFor(ir::Id id) const;
  // Gives false if that changes what an earlier Read has found.
  bool write(const ir::Instruction& instruction);

  const Plan& plan_;
  std::vector<Guess> values_;
  std::vector<Variable> variables_;
};

}  // namespace swivel::jit
