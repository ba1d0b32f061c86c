// The first tier, which needs no compilation. It is also the oracle that the compilers are tested against.
#pragma once

#include "jit/plan.hpp"
#include "jit/routine.hpp"

namespace swivel::jit {

class Interpreter {
 public:
  struct Outcome {
    // As Routine::step gives it.
    uint32_t resumeAt;
    // Roughly the number of steps that ran.
    uint64_t work;
  };

  explicit Interpreter(const Plan& plan);

  // `memory` is laid out as the plan says.
  Outcome run(const Arguments& arguments, std::byte* memory, uint32_t resumeAt) const;

 private:
  std::vector<ir::Step> steps_;
  uint32_t frameBytes_;
};

}  // namespace swivel::jit
