// Multisample resolve, for render passes and vkCmdResolveImage alike.
#pragma once

#include <span>

#include "texture/codec.hpp"

namespace swivel::texture {

// `mode` is MIN or MAX, or AVERAGE for a format that is not integer. 8-bit unorm averages are exact, and round halves
// up.
TexelWords resolveSamples(const image::FormatInfo& format, VkResolveModeFlagBits mode,
                          std::span<const TexelWords> samples);

}  // namespace swivel::texture
