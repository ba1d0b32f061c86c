// Where pipelineLoops() cuts a loop, and which values cross the cuts.
#pragma once

#include <optional>
#include <vector>

#include "ir/uniformity.hpp"

namespace swivel::ir {

class LoopStages {
 public:
  // `mark` is that of endRunAhead(), in a lowered program.
  LoopStages(const Program& program, Id mark);

  // Under two if the loop is to stay as it is.
  size_t count() const { return starts_.size(); }
  Id start(size_t stage) const { return starts_[stage]; }
  Id end(size_t stage) const { return stage + 1 < count() ? starts_[stage + 1] : bodyEnd_; }

  // These are for a loop with stages, which has the form that repeat() builds.
  Id loop() const { return loop_; }
  Id counter() const { return loop_ + 1; }
  Id tripCount() const { return at(loop_ + 2).operands[0]; }
  const Structure& structure() const { return structure_; }
  bool isUniform(Id value) const { return uniformity_.isUniform(value); }
  // Whether an instruction of the body, or a whole construct, starts here.
  bool startsStatement(Id id) const { return structure_.regionOf(id) == loop_ && !closesRegion(at(id).op); }
  // Whether each stage that uses a value computes it, rather than have it passed on.
  bool isRecomputed(Id value) const { return facts_[value].recomputed; }
  // Whether it takes a constant lane of a number.
  bool picksLane(Id value) const;
  // The last stage that needs a value.
  size_t lastStageOf(Id value) const;

 private:
  struct Facts {
    Id lastUse = 0;
    // No stage may start after this instruction and up to that one.
    Id tiedUntil = 0;
    // A scalar that follows from the counter or from scalar loads.
    bool addressing = false;
    bool recomputed = false;
  };

  const Instruction& at(Id id) const { return program_.instructions[id]; }
  bool isPlainRepeat() const;
  bool hasArithmeticLoop() const;
  void findUses();
  void findTies();
  uint32_t costOfPassing(Id value) const;
  std::optional<Id> findNextStart(Id start) const;

  const Program& program_;
  const Structure structure_;
  const Uniformity uniformity_;
  const Id mark_;
  const Id loop_;
  // The body is what lies between the test of the counter and its Write.
  Id bodyStart_ = 0;
  Id bodyEnd_ = 0;
  std::vector<Facts> facts_;
  std::vector<Id> starts_;
};

}  // namespace swivel::ir
