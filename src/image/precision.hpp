#pragma once

#include "image/format.hpp"

namespace swivel::image {

inline bool holdsFloats(const FormatInfo& format) {
  return format.numeric == Numeric::Sfloat || format.numeric == Numeric::Ufloat;
}

// The stored bits of a float channel's fraction.
inline int mantissaBitsOf(const FormatInfo& format, size_t channel) {
  const int bits = format.channels[channel].bits;
  if (format.sharedExponent) return bits - 1;
  return bits == 32 ? 23 : bits == 16 ? 10 : bits - 5;
}

}  // namespace swivel::image
