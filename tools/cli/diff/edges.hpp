// Whether the pixels that differ all lie on edges, and too clearly for that to be chance.
#pragma once

#include "tools/cli/diff/comparison.hpp"

namespace swivel::diff {

// The pictures are readable, and of the same size.
bool differOnlyOnBorder(const dump::HostImage& a, const dump::HostImage& b, const Rule& rule);
bool differOnlyOnOutlines(const dump::HostImage& a, const dump::HostImage& b, const Rule& rule);

}  // namespace swivel::diff
