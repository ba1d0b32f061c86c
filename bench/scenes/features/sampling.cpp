#include "bench/scenes/catalogue.hpp"

namespace swivel::bench {

std::span<const Entry> samplingFeatures() { return {}; }

}  // namespace swivel::bench
