#include "bench/scenes/catalogue.hpp"

namespace swivel::bench {

std::span<const Entry> commandFeatures() { return {}; }

}  // namespace swivel::bench
