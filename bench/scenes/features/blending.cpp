#include "bench/scenes/catalogue.hpp"

namespace swivel::bench {

std::span<const Entry> blendingFeatures() { return {}; }

}  // namespace swivel::bench
