#include "bench/scenes/catalogue.hpp"

namespace swivel::bench {

std::span<const Entry> primitiveFeatures() { return {}; }

}  // namespace swivel::bench
