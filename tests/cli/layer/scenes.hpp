// Work that is hard for a layer to dump. Each runs on the driver that the environment names.
#pragma once

namespace swivel::test {

// Shaders write buffers, texels and an image through two sets in a descriptor buffer.
void writeThroughDescriptorBuffer();
void copyIndirectly();
// A multi-draw, an indirect draw and a counted one, each of three stripes that DrawIndex places, and an empty draw.
void drawByIndex();
// Three draws within one stretch of transform feedback.
void drawWithFeedback();
// Three blended draws in each of two subpasses with implicit samples, and in a pass with a density map.
void drawWithImplicitSamples();
void drawWithDensityMap();
// Two draws within a query.
void drawWithinQuery();
// Two draws to multisampled depth, with the first sample at (0.25, 0.125).
void drawWithSampleLocations();

// These need the fault layer's "future". Each fills a buffer, uses what the layer or Swivel lacks, and fills it again.
void useUnknownCommand();
void useUnknownStructure();
void useForeignCommand();

}  // namespace swivel::test
