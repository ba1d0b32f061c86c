#include "bench/scenes/catalogue.hpp"

namespace swivel::bench {

std::span<const Entry> computeFeatures() { return {}; }

}  // namespace swivel::bench
