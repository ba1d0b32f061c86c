// A view with a Y'CbCr conversion, as ordinary views of its planes.
#pragma once

#include "texture/sampling/views.hpp"

namespace swivel::texture {

// A format as up to three planes. Packed 4:2:2 counts as two that overlap: one with a texel for each luma sample, and
// one of half its width with a texel for each pair.
struct PlaneLayout {
  struct Source {
    uint32_t plane = 0;
    uint32_t channel = 0;
  };

  explicit PlaneLayout(const image::FormatInfo& format);

  uint32_t count = 1;
  std::array<VkFormat, 3> formats{};
  // The source of R (Cr), G (Y'), B (Cb) and A.
  std::array<Source, 4> sources{{{0, 0}, {0, 1}, {0, 2}, {0, 3}}};
  // By axis: whether the planes after the first have half as many texels.
  std::array<bool, 2> halved{};
};

struct ConvertedView {
  // The conversion's pNext is not read.
  ConvertedView(const ImageViewInfo& info, const VkSamplerYcbcrConversionCreateInfo& conversion);

  // Descriptors point at the first, whose key stands for the whole. Routines find the others at fixed offsets from it.
  std::array<ImageView, 3> planes;
};

}  // namespace swivel::texture
