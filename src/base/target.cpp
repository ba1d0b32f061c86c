#include "base/target.hpp"

#include "base/cpu_features.hpp"

namespace swivel {

const Target& activeTarget() {
  static const Target active = [] {
    Target target = targetOf(activeIsa());
    target.caches = readCacheSizes();
    return target;
  }();
  return active;
}

}  // namespace swivel
