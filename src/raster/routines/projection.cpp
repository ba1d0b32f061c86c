#include "raster/routines/projection.hpp"

#include "base/variant.hpp"
#include "raster/routines/fields.hpp"

namespace swivel::raster {
namespace {

using ir::as;
using shader::itemOf;

void storeRow(Pointer at, const std::array<UInt, 4>& words) {
  for (size_t word = 0; word < words.size(); ++word) ir::store(at + 4 * word, words[word]);
}

UInt subpixelsOf(Float offset) {
  if (variant().freedom != Freedom::Rasterisation) return as<UInt>(ir::roundToInt(offset));
  constexpr uint32_t kStep = 1U << (kSubpixelBits - kLeastPrecisionBits);
  return as<UInt>(ir::roundToInt(offset * (1.0F / kStep))) * kStep;
}

class Projector {
 public:
  Projector(const ProjectionKey& key, const ItemValues& values)
      : key_(key),
        values_(values),
        position_{real(spv::BuiltInPosition, 0), real(spv::BuiltInPosition, 1), real(spv::BuiltInPosition, 2),
                  real(spv::BuiltInPosition, 3)} {
    if (key.depthFromMinusOne) position_[2] = (position_[2] + position_[3]) * 0.5F;
  }

  void write(UInt position) const {
    const UInt viewportIndex = viewport();
    const Pointer transform = viewportTransform(viewportIndex);
    const auto setting = [&](size_t member) { return field<Float>(transform, member); };

    // Rounding the offset from the viewport's centre is symmetric, so snapping commutes with every rotation.
    const Float inverseW = 1.0F / position_[3];
    const Float offsetX = position_[0] * inverseW * setting(offsetof(ViewportTransform, scaleX));
    const Float offsetY = position_[1] * inverseW * setting(offsetof(ViewportTransform, scaleY));
    const Bool inGuardBand = (abs(offsetX) <= kGuardBand) & (abs(offsetY) <= kGuardBand);
    const auto snap = [&](Float offset, size_t center) {
      return subpixelsOf(select(inGuardBand, offset, 0.0F)) + field<UInt>(transform, center);
    };
    const UInt x = snap(offsetX, offsetof(ViewportTransform, centerX));
    const UInt y = snap(offsetY, offsetof(ViewportTransform, centerY));
    const Float depth = fma(position_[2] / position_[3], setting(offsetof(ViewportTransform, depthScale)),
                            setting(offsetof(ViewportTransform, depthOffset)));
    const UInt outside = outcode() | select(inGuardBand, UInt(0U), outcode::kGuardBand);
    const UInt routing = flags(viewportIndex);

    // Setup and clipping only do arithmetic on these floats, so the bits of a NaN do not matter.
    const auto number = ir::bitsUnlessNan;
    const Pointer screen = listElement(offsetof(VertexList, screenVertices), position, key_.varyings.stride());
    storeRow(screen, {x, y, number(depth), number(inverseW)});
    storeItems(key_.varyings, screen, values_);
    storeRow(listElement(offsetof(VertexList, clip.vertices), position, sizeof(ClipVertex)), {x, y, outside, routing});
    storeRow(listElement(offsetof(VertexList, clip.positions), position, sizeof(ClipPosition)),
             {number(position_[0]), number(position_[1]), number(position_[2]), number(position_[3])});
    if (writes(spv::BuiltInPointSize))
      ir::store(listElement(offsetof(VertexList, clip.pointSizes), position, 4), bits(spv::BuiltInPointSize));
    for (uint32_t index = 0; index < key_.clipDistances; ++index) {
      const Pointer distances = listElement(offsetof(VertexList, clip.distances), position, sizeof(ClipDistances));
      ir::store(distances + 4 * size_t{index}, bits(spv::BuiltInClipDistance, index));
    }
  }

 private:
  bool writes(spv::BuiltIn which, uint32_t element = 0) const { return values_[itemOf(which, element)].present(); }
  UInt bits(spv::BuiltIn which, uint32_t element = 0) const {
    return writes(which, element) ? values_[itemOf(which, element)] : 0U;
  }
  Float real(spv::BuiltIn which, uint32_t element) const { return as<Float>(bits(which, element)); }

  static UInt view() { return listField<UInt>(offsetof(VertexList, view)); }

  UInt viewport() const {
    if (!key_.viewportPerView && !writes(spv::BuiltInViewportIndex)) return 0U;
    const UInt index = key_.viewportPerView ? view() : bits(spv::BuiltInViewportIndex);
    return select(index < field<UInt>(uniformsArgument(), offsetof(Uniforms, viewportCount)), index, 0U);
  }

  UInt layer() const {
    if (key_.multiview) return view();
    if (!writes(spv::BuiltInLayer)) return 0U;
    return min(bits(spv::BuiltInLayer), field<UInt>(uniformsArgument(), offsetof(Uniforms, maxLayer)));
  }

  UInt flags(UInt viewportIndex) const {
    const UInt rate = bits(spv::BuiltInPrimitiveShadingRateKHR) & flag::kFieldMask;
    return layer() | viewportIndex << flag::kViewportShift | rate << flag::kRateShift;
  }

  UInt outcode() const {
    const auto [x, y, z, w] = position_;
    UInt code = 0U;
    const auto mark = [&](Bool outside, uint32_t bit) { code = select(outside, code | bit, code); };
    mark(x < -w, outcode::kLeft);
    mark(x > w, outcode::kRight);
    mark(y < -w, outcode::kTop);
    mark(y > w, outcode::kBottom);
    mark(!(w > 0.0F), outcode::kBehind);
    if (key_.depthClip) {
      mark(!(z >= 0.0F), outcode::kNear);
      mark(z > w, outcode::kFar);
    }
    for (uint32_t index = 0; index < key_.clipDistances; ++index) {
      mark(real(spv::BuiltInClipDistance, index) < 0.0F, outcode::kFirstClipDistance << index);
    }
    for (uint32_t index = 0; index < key_.cullDistances; ++index) {
      mark(real(spv::BuiltInCullDistance, index) < 0.0F, outcode::kFirstCullDistance << index);
    }
    return code;
  }

  const ProjectionKey& key_;
  const ItemValues& values_;
  std::array<Float, 4> position_;
};

}  // namespace

void project(const ProjectionKey& key, const ItemValues& values, UInt position) {
  Projector(key, values).write(position);
}

void buildProjection(const ProjectionKey& key, const ItemLayout& records) {
  const UInt count = listField<UInt>(offsetof(VertexList, count));
  forEachGroup(count, [&](UInt position) {
    const Pointer record = listElement(offsetof(VertexList, records), min(position, count - 1U), records.stride());
    ItemValues values;
    for (uint32_t item = 0; item < kItemCount; ++item) {
      if (records.has(item)) values[item] = loadItem(records, record, item);
    }
    project(key, values, position);
  });
}

}  // namespace swivel::raster
