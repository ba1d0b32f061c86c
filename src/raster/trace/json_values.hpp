// Numbers, texels and the reports of probes, as a trace's JSON holds them.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "raster/trace/history.hpp"

namespace swivel::raster {

using Json = nlohmann::ordered_json;

// The shortest digits that read back as the same float.
Json jsonOf(float number);
Json jsonOf(VkFormat format, const TexelBits& texel);
// A list of fragments or invocations, each with its list of events.
Json jsonOfFragments(std::span<const texture::Report> reports);

}  // namespace swivel::raster
