// Predicts how the offsets of an access differ between lanes, where they derive from the lane's index. A prediction
// must be checked at run time: it assumes that clamps have no effect, and that uniform terms are aligned.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "jit/plan.hpp"

namespace swivel::jit {

// Each lane's value is an unknown plus a constant. Lanes that share their unknown have the same anchor.
struct LanePattern {
  // Of such lanes, the first that has the least constant.
  ir::Lanes<uint8_t> anchors{};
  ir::Lanes<int32_t> constants{};

  uint32_t distanceOf(uint32_t lane) const { return uint32_t(constants[lane]) - uint32_t(constants[anchors[lane]]); }
  std::pair<uint32_t, uint32_t> placeOf(uint32_t lane) const { return {anchors[lane], distanceOf(lane)}; }
  static std::vector<uint32_t> allLanes();
  // One lane for each place, in the order of the places.
  std::vector<uint32_t> distinctLanes() const;
  // The greatest power of two for which each so many of the lanes are `step` apart.
  uint32_t runLength(std::span<const uint32_t> lanes, uint32_t step) const;
};

class LanePatterns {
 public:
  explicit LanePatterns(const Plan& plan);

  // For a Load or Store that would otherwise have to take its addresses out of a vector, and has only a few anchors.
  // Otherwise null.
  const LanePattern* ofAccess(ir::Id id) const;

 private:
  using Guess = std::optional<LanePattern>;
  // A variable, or a vector in the frame.
  using Cell = std::pair<bool, uint64_t>;
  static Cell cellOf(const ir::Instruction& use) { return {ir::accessesMemory(use.op), use.immediate}; }

  Guess guessFor(ir::Id id) const;
  // Gives false if that changes what an earlier use has found.
  bool keep(Cell cell, const Guess& value);

  const Plan& plan_;
  std::vector<Guess> values_;
  std::map<Cell, Guess> cells_;
};

}  // namespace swivel::jit
