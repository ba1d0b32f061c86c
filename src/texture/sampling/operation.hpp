// One image instruction, and the view and sampler that it is built for.
#pragma once

#include "texture/sampling/image_access.hpp"
#include "texture/sampling/views.hpp"

namespace swivel::texture::sampling {

// Masks out the buffer size in a mutable descriptor, which must not affect specialisation.
inline constexpr uint64_t kSamplerKeyBits = ~uint64_t{UINT32_MAX};

// The elements that the bound set really holds.
inline std::span<const ImageDescriptor> elementsOf(const Bindings& bound, uint32_t set, uint32_t offset,
                                                   uint32_t count) {
  const uint32_t bytes = set < kMaxDescriptorSets ? bound.setBytes[set] : 0;
  if (bytes <= offset) return {};
  return {reinterpret_cast<const ImageDescriptor*>(bound.sets[set] + offset),
          std::min(count, (bytes - offset) / kDescriptorBytes)};
}

// The static part of an image instruction.
struct Form {
  enum class Kind : uint8_t { Sample, Gather, QueryLod, Read, Write, Locate, Size, Counts };

  Kind kind = Kind::Sample;
  Dimension dimension = Dimension::D2;
  bool arrayed = false;
  bool multisampled = false;
  bool wide = false;
  ir::Memory memory = ir::Memory::Mutable;
  uint8_t gatherComponent = 0;
  bool findsHoles = false;

  bool usesSampler() const { return kind <= Kind::QueryLod; }
  bool isCube() const { return dimension == Dimension::Cube; }
  // The number of axes that are filtered: two for a cube's faces.
  uint32_t axes() const { return dimension == Dimension::D3 ? 3 : dimension == Dimension::D2 || isCube() ? 2 : 1; }
  // Which coordinate of a texel's address picks its slice or layer, if any does.
  std::optional<uint32_t> sliceCoordinate() const {
    if (axes() < 3 && !arrayed && !isCube()) return std::nullopt;
    return axes() == 1 ? 1 : 2;
  }
  // The number of sampling coordinates, without the layer: three for a cube.
  uint32_t coordinates() const { return isCube() ? 3 : axes(); }
};

struct ImageOperation {
  Form form;
  SampleRequest request;
  TexelAddress address;
  // What a write stores, in the lanes where `guard` is not zero.
  Texel texel;
  ir::UInt guard;
};

struct Level {
  // As the tables of ImageView.
  std::array<ir::UInt, 3> extent;
  std::array<ir::UInt, 2> last;
  std::array<ir::Float, 2> steps;
  ir::UInt pairedRows;
  ir::UInt offset;
  ir::UInt rowPitch;
  ir::UInt slicePitch;
};

// Where a texel is: at a byte offset from the view's data or, in a paged view, from the start of a page.
struct Location {
  ir::UInt offset;
  ir::UInt page;
};

// A view or sampler at a uniform address, whose key is known at build time.
template <typename Object>
struct Bound {
  decltype(Object::key) key;
  ir::Address address;
  // Invariant, unless the address is valid only in the current branch.
  ir::Memory memory = ir::Memory::Invariant;

  template <typename V = ir::UInt>
  V field(size_t offset) const {
    return ir::load<V>(ir::Pointer{address} + offset, memory);
  }
};

using BoundSampler = Bound<Sampler>;

struct BoundView : Bound<ImageView> {
  // The channels that shaders see.
  image::FormatInfo format() const;
  ir::Address data() const { return field<ir::Address>(offsetof(ImageView, data)); }
  ir::UInt levelCount() const { return key.singleLevel ? 1U : field(offsetof(ImageView, levelCount)); }
  ir::UInt lowestLevel() const { return key.hasMinLod ? field(offsetof(ImageView, lowestLevel)) : 0U; }
  // Any index gives one of the view's levels.
  Level level(ir::UInt index) const;
  // The same for a uniform index, with scalar loads.
  Level uniformLevel(ir::UInt index) const;
  image::PageShape pageShape() const { return {format().blockBytes}; }
  Location locate(const Level& level, ir::UInt x, ir::UInt y, ir::UInt slice) const;
  Texel swizzled(const Texel& texel) const;

  // Its texels are the residency flags of another view, so they do not lie in rows. Its border is zero.
  bool showsHoles = false;
};

// Locate gives the byte offset, whether it is in range, and the halves of the base address. Counts gives the levels
// and the samples. With a null descriptor, every result is zero.
Texel perform(const ImageOperation& operation, const BoundView& view, const BoundSampler& sampler);

// The same for descriptors whose keys are only known when the code runs. It calls a routine built for them. The indices
// are uniform.
Texel performIndirectly(const ImageOperation& operation, ir::Address bindings, const DescriptorRef& view,
                        const DescriptorRef& sampler);

// Values that are carried out of a branch or around a loop together.
template <typename V, size_t count>
class VariableArray {
 public:
  VariableArray() = default;
  explicit VariableArray(const std::array<V, count>& initial) { set(initial); }

  const ir::Variable<V>& operator[](size_t index) const { return variables_[index]; }
  void set(const std::array<V, count>& values) const {
    for (size_t i = 0; i < count; ++i) variables_[i].set(values[i]);
  }
  std::array<V, count> get() const {
    std::array<V, count> values;
    for (size_t i = 0; i < count; ++i) values[i] = variables_[i].get();
    return values;
  }

 private:
  std::array<ir::Variable<V>, count> variables_;
};

template <typename To, typename From>
std::array<To, 4> eachAs(const std::array<From, 4>& values) {
  return {ir::as<To>(values[0]), ir::as<To>(values[1]), ir::as<To>(values[2]), ir::as<To>(values[3])};
}

// For values below 2^31, which convert faster as signed.
inline ir::Float toFloat(ir::UInt value) { return ir::convert<ir::Float>(ir::as<ir::Int>(value)); }

}  // namespace swivel::texture::sampling
