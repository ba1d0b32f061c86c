// Lets an exception pass through SPIRV-Tools, which is built without support for them.
#pragma once

#include <cstddef>

namespace swivel::shader::spirv {

// Such code leaves a function's static variable locked if its initialiser throws, as it does when memory runs
// out, and the next call would wait forever. At its end, this scope unlocks any that its thread left so.
class StaticGuardScope {
 public:
  StaticGuardScope();
  ~StaticGuardScope();
  StaticGuardScope(const StaticGuardScope&) = delete;
  StaticGuardScope& operator=(const StaticGuardScope&) = delete;

 private:
  size_t heldBefore_;
};

}  // namespace swivel::shader::spirv
