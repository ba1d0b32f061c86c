// Which values are the same in all lanes, and where control flow diverges and reconverges.
#pragma once

#include "ir/structure.hpp"

namespace swivel::ir {

// For programs in SSA form, or lowered.
class Uniformity {
 public:
  Uniformity(const Program& program, const Structure& structure);

  bool isUniform(Id value) const { return !facts_[value].varying; }
  bool isUniformVariable(size_t variable) const { return !variables_[variable].varying; }
  // Whether lanes may reach the end of the construct by different paths, or at different times.
  bool diverges(Id construct) const { return facts_[construct].waitingFrom != kNoId; }
  // Whether some lanes may leave it for an outer construct while others go on.
  bool leaks(Id construct) const { return facts_[construct].leaks; }
  // Whether a Break leaves no lane waiting in the constructs that it crosses, and so can be a plain jump.
  bool isJump(Id breakId) const { return !facts_[breakId].varying; }
  // Whether the Writes of a phi must leave the other lanes as they are.
  bool blends(size_t variable) const { return variables_[variable].blends; }

 private:
  struct Facts {
    // For a construct: from this instruction on, lanes may be waiting for its end.
    Id waitingFrom = kNoId;
    bool varying = false;
    bool leaks = false;
  };
  struct Variable {
    // The one value that is ever written, if so.
    Id onlyValue = kNoId;
    bool written = false;
    bool read = false;
    bool varying = false;
    bool blends = false;
  };
  class Pass;

  std::vector<Facts> facts_;
  std::vector<Variable> variables_;
};

}  // namespace swivel::ir
