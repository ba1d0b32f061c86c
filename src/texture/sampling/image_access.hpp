// Image instructions as lane IR, specialised on the views and samplers that are bound.
#pragma once

#include <optional>
#include <span>

#include "texture/codec.hpp"
#include "texture/resources.hpp"

namespace swivel::texture {

namespace sampling {
struct ImageOperation;
}

// A binding of images, samplers or texel buffers that a shader uses.
struct ImageBinding {
  uint32_t set = 0;
  BindingLayout layout;
};

// Covers what ImageAccess specialises on: formats, swizzles and sampler modes, but no addresses or sizes.
Digest specializationKey(std::span<const ImageBinding> used, const Bindings& bound, Digest previous);

// One element of an ImageBinding. The index may differ between lanes, and may be out of range.
struct DescriptorRef {
  ImageBinding binding;
  ir::UInt index;
};

enum class Dimension : uint8_t { D1, D2, D3, Cube, Buffer };

// An image as its SPIR-V type declares it. Input attachments are arrayed 2D images.
struct ImageRef {
  DescriptorRef descriptor;
  Dimension dimension = Dimension::D2;
  bool arrayed = false;
  bool multisampled = false;
  // Its texels are 64-bit integers, which are passed as two words in R and G.
  bool wide = false;
  // A sample, a gather or a read gives 1 for each component that depends on a non-resident texel, and 0 for the others.
  bool findsHoles = false;
};

// Operands that are not present() are absent.
struct SampleRequest {
  // After projection; the layer follows the coordinates.
  std::array<ir::Float, 4> coordinates;
  // Without a lod or gradients, the level comes from differences within each quad of lanes.
  ir::Float lod;
  ir::Float bias;
  ir::Float minLod;
  std::array<ir::Float, 3> gradientX;
  std::array<ir::Float, 3> gradientY;
  std::array<ir::Int, 3> offset;
  ir::Float depthReference;
  std::optional<uint32_t> gatherComponent;
};

struct TexelAddress {
  // The layer follows the coordinates. A cube is addressed as a 2D array.
  std::array<ir::Int, 3> coordinates;
  ir::Int level;
  ir::Int sample;
};

class ImageAccess {
 public:
  // The code suits any bindings with the same specializationKey() as `bound`, or any at all if that has no sets. It
  // finds them at `bindings`. `usesQuads` says that the shader can see what inactive lanes hold.
  ImageAccess(const Bindings& bound, ir::Address bindings, bool usesQuads)
      : bound_(bound), bindings_(bindings), usesQuads_(usesQuads) {}

  Texel sample(const ImageRef& image, const DescriptorRef& sampler, const SampleRequest& request) const;
  std::array<ir::Float, 2> queryLod(const ImageRef& image, const DescriptorRef& sampler,
                                    const SampleRequest& request) const;
  // Out of range, reads give zero (with the format's default alpha) and writes are dropped.
  Texel read(const ImageRef& image, const TexelAddress& address, ir::Memory memory) const;
  void write(const ImageRef& image, const TexelAddress& address, const Texel& texel, ir::Bool guard) const;

  struct TexelPointer {
    ir::Pointer pointer;
    ir::Bool inRange;
  };
  // For atomics.
  TexelPointer pointerTo(const ImageRef& image, const TexelAddress& address) const;

  // As OpImageQuerySizeLod orders it.
  std::array<ir::Int, 3> size(const ImageRef& image, ir::Int level) const;
  ir::Int levelCount(const ImageRef& image) const;
  ir::Int sampleCount(const ImageRef& image) const;

 private:
  Texel perform(const sampling::ImageOperation& operation, const DescriptorRef& image,
                const DescriptorRef& sampler) const;
  Texel perform(const sampling::ImageOperation& operation, const ImageRef& image) const {
    return perform(operation, image.descriptor, image.descriptor);
  }

  const Bindings& bound_;
  ir::Address bindings_;
  bool usesQuads_;
};

}  // namespace swivel::texture
