#include "tests/unit/texture/model.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "tools/lib/scenes/transfers/cubic_kernel.hpp"

namespace swivel::texture::model {
namespace {

using image::Numeric;
using Vector = std::array<double, 3>;
using Index = std::array<int, 3>;

uint32_t fieldOf(const void* texel, uint32_t offset, uint32_t bits) {
  uint32_t field = 0;
  for (uint32_t bit = 0; bit < bits; ++bit)
    field |= (static_cast<const uint8_t*>(texel)[(offset + bit) / 8] >> (offset + bit) % 8 & 1U) << bit;
  return field;
}

double smallFloat(uint32_t field, int mantissaBits) {
  const int exponent = int(field >> mantissaBits & 31);
  const double fraction = std::ldexp(field & ((1U << mantissaBits) - 1), -mantissaBits);
  if (exponent == 31) return fraction == 0 ? INFINITY : NAN;
  return exponent == 0 ? std::ldexp(fraction, -14) : std::ldexp(1 + fraction, exponent - 15);
}

// The directions of s, t and the normal, for each face.
constexpr std::array<std::array<Vector, 3>, 6> kFaces{{{{{0, 0, -1}, {0, -1, 0}, {1, 0, 0}}},
                                                       {{{0, 0, 1}, {0, -1, 0}, {-1, 0, 0}}},
                                                       {{{1, 0, 0}, {0, 0, 1}, {0, 1, 0}}},
                                                       {{{1, 0, 0}, {0, 0, -1}, {0, -1, 0}}},
                                                       {{{1, 0, 0}, {0, -1, 0}, {0, 0, 1}}},
                                                       {{{-1, 0, 0}, {0, -1, 0}, {0, 0, -1}}}}};

double dot(const Vector& a, const Vector& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

int faceOf(const Vector& direction) {
  int best = 0;
  for (int face = 1; face < 6; ++face) {
    if (dot(direction, kFaces[face][2]) >= dot(direction, kFaces[best][2])) best = face;
  }
  return best;
}

Vector project(const Vector& direction, int face) {
  const double distance = dot(direction, kFaces[face][2]);
  return {dot(direction, kFaces[face][0]) / distance / 2 + 0.5, dot(direction, kFaces[face][1]) / distance / 2 + 0.5};
}

// To the eight bits of fraction that the device reports.
double quantize(double value) { return std::round(value * 256) / 256; }

int wrap(VkSamplerAddressMode mode, int index, int size) {
  const auto modulo = [](int a, int b) { return (a % b + b) % b; };
  const auto mirror = [](int n) { return n >= 0 ? n : -(1 + n); };
  switch (mode) {
    case VK_SAMPLER_ADDRESS_MODE_REPEAT: return modulo(index, size);
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT: return size - 1 - mirror(modulo(index, 2 * size) - size);
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE: return std::clamp(index, 0, size - 1);
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER: return std::clamp(index, -1, size);
    default: return std::clamp(mirror(index), 0, size - 1);
  }
}

bool passes(VkCompareOp op, double reference, double depth) {
  // The enumeration is a mask of less, equal and greater.
  return (op & (reference < depth ? 1 : reference == depth ? 2 : 4)) != 0;
}

class Reduction {
 public:
  explicit Reduction(VkSamplerReductionMode mode) : mode_(mode) {}

  void add(const Color& color, double weight) {
    if (weight == 0) return;
    for (size_t i = 0; i < 4; ++i) {
      if (mode_ == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE) {
        total_[i] += weight * color[i];
      } else if (empty_ || (mode_ == VK_SAMPLER_REDUCTION_MODE_MIN) == (color[i] < total_[i])) {
        total_[i] = color[i];
      }
    }
    empty_ = false;
  }
  Color total() const { return total_; }

 private:
  VkSamplerReductionMode mode_;
  Color total_{};
  bool empty_ = true;
};

// One lookup in one level.
class LevelLookup {
 public:
  LevelLookup(const Texture& texture, const Lookup& lookup, uint32_t level)
      : texture_(texture),
        sampler_(texture.sampler.basic),
        lookup_(lookup),
        surface_(texture.view.image->surface(texture.view.range.aspectMask, texture.view.range.baseMipLevel + level)),
        size_{int(surface_.width), int(surface_.height), int(surface_.slices)},
        position_{lookup.coordinates[0], lookup.coordinates[1], lookup.coordinates[2]} {
    const int stride = texture.isCube() ? 6 : 1;
    const double layer = texture.isArray() ? lookup.coordinates[texture.isCube() ? 3 : texture.axes()] : 0;
    const int lastLayer = int(texture.view.range.layerCount) / stride - 1;
    layer_ = int(texture.view.range.baseArrayLayer) + stride * std::clamp(int(std::nearbyint(layer)), 0, lastLayer);
    if (texture.isCube()) {
      face_ = faceOf(position_);
      position_ = project(position_, face_);
    }
    for (uint32_t axis = 0; axis < texture.axes(); ++axis)
      position_[axis] = position_[axis] * (sampler_.unnormalizedCoordinates ? 1 : size_[axis]) + lookup.offset[axis] +
                        lookup.nudge[axis];
  }

  Color nearest() const {
    Index index{};
    for (uint32_t axis = 0; axis < texture_.axes(); ++axis) {
      index[axis] = int(std::floor(position_[axis]));
      if (seamless()) index[axis] = std::clamp(index[axis], 0, size_[axis] - 1);
    }
    return texel(index);
  }

  // Bit n of `which` picks the second texel along axis n.
  Color neighbor(uint32_t which) const {
    Index index{};
    for (uint32_t axis = 0; axis < texture_.axes(); ++axis)
      index[axis] = int(std::floor(quantize(position_[axis] - 0.5))) + int(which >> axis & 1);
    return texel(index);
  }

  Color linear() const {
    Reduction reduction(texture_.sampler.reduction);
    for (uint32_t which = 0; which < 1U << texture_.axes(); ++which) {
      double weight = 1;
      for (uint32_t axis = 0; axis < texture_.axes(); ++axis) {
        const double position = quantize(position_[axis] - 0.5);
        const double fraction = position - std::floor(position);
        weight *= (which >> axis & 1) != 0 ? fraction : 1 - fraction;
      }
      reduction.add(neighbor(which), weight);
    }
    return reduction.total();
  }

  Color cubic() const {
    const bool clamps = texture_.sampler.reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE_RANGECLAMP_QCOM;
    Reduction reduction(clamps ? VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE : texture_.sampler.reduction);
    Reduction least(VK_SAMPLER_REDUCTION_MODE_MIN);
    Reduction greatest(VK_SAMPLER_REDUCTION_MODE_MAX);
    for (uint32_t which = 0; which < 1U << 2 * texture_.axes(); ++which) {
      Index index{};
      double weight = 1;
      for (uint32_t axis = 0; axis < texture_.axes(); ++axis) {
        const double position = quantize(position_[axis] - 0.5);
        index[axis] = int(std::floor(position)) - 1 + int(which >> 2 * axis & 3);
        weight *= transfers::cubicKernel(texture_.sampler.cubicWeights, position - index[axis]);
      }
      for (Reduction* each : {&reduction, &least, &greatest}) each->add(texel(index), weight);
    }
    Color color = reduction.total();
    for (size_t i = 0; i < 4 && clamps; ++i) color[i] = std::clamp(color[i], least.total()[i], greatest.total()[i]);
    return color;
  }

 private:
  bool seamless() const {
    return texture_.isCube() && (sampler_.flags & VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT) == 0;
  }
  const image::FormatInfo& format() const { return image::formatInfo(surface_.format); }

  Color texel(Index index) const {
    if (seamless()) return cubeTexel(index[0], index[1]);
    const std::array modes{sampler_.addressModeU, sampler_.addressModeV, sampler_.addressModeW};
    for (uint32_t axis = 0; axis < texture_.axes(); ++axis) {
      index[axis] = wrap(modes[axis], index[axis], size_[axis]);
      if (index[axis] < 0 || index[axis] >= size_[axis]) return finish(border());
    }
    return stored(index[0], index[1], index[2] + layer_ + face_);
  }

  Color cubeTexel(int x, int y) const {
    const int size = size_[0];
    const int insideX = std::clamp(x, 0, size - 1);
    const int insideY = std::clamp(y, 0, size - 1);
    if (x != insideX && y != insideY) {
      Reduction corner(texture_.sampler.reduction);
      for (const Color& color : {cubeTexel(insideX, y), cubeTexel(x, insideY), cubeTexel(insideX, insideY)})
        corner.add(color, 1.0 / 3);
      return corner.total();
    }
    // A texel beyond the edge is folded over it, onto the surface of the cube.
    const double s = (2.0 * x + 1) / size - 1;
    const double t = (2.0 * y + 1) / size - 1;
    const double height = x == insideX && y == insideY ? 1 : 1 - 1.0 / size;
    Vector point{};
    for (size_t i = 0; i < 3; ++i) {
      point[i] = std::clamp(s, -1.0, 1.0) * kFaces[face_][0][i] + std::clamp(t, -1.0, 1.0) * kFaces[face_][1][i] +
                 height * kFaces[face_][2][i];
    }
    const int face = faceOf(point);
    const Vector within = project(point, face);
    return stored(int(within[0] * size), int(within[1] * size), layer_ + face);
  }

  Color stored(int x, int y, int slice) const { return finish(decode(format(), surface_.at(x, y, slice))); }

  Color border() const {
    Color color{0, 0, 0, 1};
    for (size_t i = 0; i < 4; ++i) {
      if (format().channels[i].bits == 0) continue;
      switch (sampler_.borderColor) {
        case VK_BORDER_COLOR_FLOAT_CUSTOM_EXT: color[i] = texture_.sampler.customBorder.float32[i]; break;
        case VK_BORDER_COLOR_INT_CUSTOM_EXT: color[i] = texture_.sampler.customBorder.int32[i]; break;
        case VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE:
        case VK_BORDER_COLOR_INT_OPAQUE_WHITE: color[i] = 1; break;
        case VK_BORDER_COLOR_FLOAT_TRANSPARENT_BLACK:
        case VK_BORDER_COLOR_INT_TRANSPARENT_BLACK: color[i] = 0; break;
        default: break;
      }
    }
    return color;
  }

  // Depth comparison, then the swizzle.
  Color finish(Color color) const {
    if (lookup_.depthReference) {
      const double reference = *lookup_.depthReference;
      const bool clamped = format().numeric == Numeric::Unorm;
      color[0] = passes(sampler_.compareOp, clamped ? std::clamp(reference, 0.0, 1.0) : reference, color[0]) ? 1 : 0;
    }
    const VkComponentMapping& mapping = texture_.view.components;
    const auto pick = [&](VkComponentSwizzle source, size_t own) {
      return std::array{color[own], 0.0, 1.0, color[0], color[1], color[2], color[3]}[source];
    };
    return {pick(mapping.r, 0), pick(mapping.g, 1), pick(mapping.b, 2), pick(mapping.a, 3)};
  }

  const Texture& texture_;
  const VkSamplerCreateInfo& sampler_;
  const Lookup& lookup_;
  image::Surface surface_;
  Index size_;
  Vector position_;
  int layer_ = 0;
  int face_ = 0;
};

}  // namespace

double decodeChannel(const image::FormatInfo& format, uint32_t component, uint32_t field) {
  const int bits = format.channels[component].bits;
  const double range = std::ldexp(1, bits);
  const double asSigned = field >= range / 2 ? field - range : field;
  const double unorm = field / (range - 1);
  switch (format.numeric) {
    case Numeric::Unorm: return unorm;
    case Numeric::Srgb:
      return component == 3 ? unorm : unorm <= 0.04045 ? unorm / 12.92 : std::pow((unorm + 0.055) / 1.055, 2.4);
    case Numeric::Snorm: return std::max(asSigned / (range / 2 - 1), -1.0);
    case Numeric::Uscaled:
    case Numeric::Uint: return field;
    case Numeric::Sscaled:
    case Numeric::Sint: return asSigned;
    case Numeric::Ufloat: return smallFloat(field, bits - 5);
    case Numeric::Sfloat: break;
  }
  return bits == 32 ? std::bit_cast<float>(field) : smallFloat(field, 10) * (asSigned < 0 ? -1 : 1);
}

Color decode(const image::FormatInfo& format, const void* texel) {
  Color color{0, 0, 0, 1};
  for (uint32_t component = 0; component < 4; ++component) {
    const auto [offset, bits] = format.channels[component];
    if (bits == 0) continue;
    const uint32_t field = fieldOf(texel, offset, bits);
    color[component] = format.sharedExponent ? std::ldexp(field, int(fieldOf(texel, 27, 5)) - 24)
                                             : decodeChannel(format, component, field);
  }
  return color;
}

bool Texture::isCube() const {
  return view.type == VK_IMAGE_VIEW_TYPE_CUBE || view.type == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY;
}
bool Texture::isArray() const { return view.type >= VK_IMAGE_VIEW_TYPE_1D_ARRAY; }

uint32_t Texture::axes() const {
  if (view.type == VK_IMAGE_VIEW_TYPE_1D || view.type == VK_IMAGE_VIEW_TYPE_1D_ARRAY) return 1;
  return view.type == VK_IMAGE_VIEW_TYPE_3D ? 3 : 2;
}

Color Texture::sample(const Lookup& lookup) const {
  const VkSamplerCreateInfo& basic = sampler.basic;
  const double lod = std::clamp<double>(lookup.lod + basic.mipLodBias, basic.minLod, basic.maxLod);
  const auto filter = [&](double level) {
    const LevelLookup in(*this, lookup, uint32_t(level));
    const VkFilter kind = lod <= 0 ? basic.magFilter : basic.minFilter;
    return kind == VK_FILTER_CUBIC_EXT ? in.cubic() : kind == VK_FILTER_LINEAR ? in.linear() : in.nearest();
  };
  double level = std::clamp<double>(lod, 0, view.range.levelCount - 1);
  if (basic.mipmapMode == VK_SAMPLER_MIPMAP_MODE_NEAREST) return filter(std::ceil(level + 0.5) - 1);
  level = quantize(level);
  const bool clamps = sampler.reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE_RANGECLAMP_QCOM;
  Reduction reduction(clamps ? VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE : sampler.reduction);
  reduction.add(filter(std::floor(level)), 1 - (level - std::floor(level)));
  reduction.add(filter(std::ceil(level)), level - std::floor(level));
  return reduction.total();
}

Color Texture::gather(const Lookup& lookup, uint32_t component) const {
  const LevelLookup in(*this, lookup, 0);
  return {in.neighbor(2)[component], in.neighbor(3)[component], in.neighbor(1)[component], in.neighbor(0)[component]};
}

double Texture::lodOf(const Lookup& lookup, const Vector& gradientX, const Vector& gradientY) const {
  const image::Surface base = view.image->surface(view.range.aspectMask, view.range.baseMipLevel);
  const Vector size{double(base.width), double(base.height), double(base.slices)};
  const auto length = [&](Vector gradient) {
    if (isCube()) {
      constexpr double kStep = 1e-7;
      const Vector from{lookup.coordinates[0], lookup.coordinates[1], lookup.coordinates[2]};
      const Vector to{from[0] + kStep * gradient[0], from[1] + kStep * gradient[1], from[2] + kStep * gradient[2]};
      const int face = faceOf(from);
      for (size_t i = 0; i < 2; ++i) gradient[i] = (project(to, face)[i] - project(from, face)[i]) / kStep;
    }
    for (uint32_t axis = 0; axis < 3; ++axis) gradient[axis] = axis < axes() ? gradient[axis] * size[axis] : 0;
    return std::sqrt(dot(gradient, gradient));
  };
  return std::log2(std::max(length(gradientX), length(gradientY)));
}

}  // namespace swivel::texture::model
