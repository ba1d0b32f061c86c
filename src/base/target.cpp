#include "base/target.hpp"

namespace swivel {

Target Target::narrowedTo(uint32_t bytes) const {
  auto level = size_t(isa);
  while (level > 0 && kTargets[level].vectorBytes > bytes) --level;
  Target narrowed = kTargets[level];
  narrowed.caches = caches;
  return narrowed;
}

const Target& activeTarget() {
  static const Target active = [] {
    Target target = targetOf(activeIsa());
    target.caches = readCacheSizes();
    return target;
  }();
  return active;
}

}  // namespace swivel
