// Only the furthest that a freedom's variants stray counts, so their dumps are folded into one as they are made.
#pragma once

#include "dump/host_image.hpp"
#include "dump/reader.hpp"

namespace swivel::diff {

// Gives each channel of `kept` the value in `added`, if that is further from the one in `a`. All are of one shape.
void keepFurthest(const dump::HostImage& a, dump::HostImage& kept, const dump::HostImage& added);

// Adds the outputs of `variant` that differ from the reference's to the dump in `folder`, which is made if need be.
// Each is of one process. It takes the outputs' files away from `variant`.
void fold(const dump::Reader& reference, const dump::Reader& variant, const std::string& folder);

}  // namespace swivel::diff
