#include "base/cpu.hpp"

#include <algorithm>

#include "base/settings.hpp"

namespace swivel {

Isa activeIsa() {
  static const Isa level = std::min(supportedIsa(), settings().isa);
  return level;
}

}  // namespace swivel
