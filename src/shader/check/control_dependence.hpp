// Follows undefined values through branches. Whatever a branch on one may assign is undefined after it, whichever way
// it went, and so is whatever is done before the paths meet again.
#pragma once

#include <limits>
#include <span>
#include <vector>

#include "shader/spirv/structure.hpp"

namespace swivel::shader::checking {

class ControlDependence {
 public:
  // The origin of the conditions that have led here.
  ir::UInt current() const { return current_.get(); }

  // For an If, with the origin of its condition, or for a Scope or a Loop.
  void enter(const spirv::Statement& construct, ir::UInt condition = 0U);
  // Gives the origin that what it has computed depends on.
  ir::UInt leave(bool continues);
  void noteBreak(uint32_t scope);
  // The variables must outlive this.
  void noteWrites(std::span<const ir::Variable<ir::UInt>> origins);

 private:
  static constexpr size_t kNone = std::numeric_limits<size_t>::max();

  struct Construct {
    const spirv::Statement& statement;
    ir::UInt before;
    // The depth of the outermost construct that a break inside it leads to.
    size_t outermostBreak;
    // The first of `writes_` that may depend on an undefined condition.
    size_t firstWrite;
    bool mayDepend;
  };

  void spreadTo(size_t firstWrite) const;

  ir::Variable<ir::UInt> current_{0U};
  std::vector<Construct> open_;
  std::vector<const ir::Variable<ir::UInt>*> writes_;
};

}  // namespace swivel::shader::checking
