#include "texture/sparse/hole_view.hpp"

#include <algorithm>

#include "texture/probe/probe.hpp"
#include "texture/sparse/holes.hpp"

namespace swivel::texture::sampling {
namespace {

using ir::Bool;
using ir::Float;
using ir::UInt;
using Flag = image::Residency::Flag;

// Its offsets and pitches lead to the image's flags, a tile at a time.
struct HoleView {
  ImageView view;
  // A coordinate times the scale, plus the bias, is within its tile's number. ASTC's tiles rule out a shift.
  std::array<float, 3> scale{};
  std::array<float, 3> bias{};
};

ir::Address residencyOf(const BoundView& view) { return view.field<ir::Address>(offsetof(ImageView, residency)); }

BoundView holeViewOf(const BoundView& view) {
  // Integers are never blended, so their flags must not be.
  const ViewKey key{.format = view.format().isInteger() ? VK_FORMAT_R32_UINT : VK_FORMAT_R32_SFLOAT,
                    .swizzle = packSwizzle({VK_COMPONENT_SWIZZLE_R, VK_COMPONENT_SWIZZLE_R, VK_COMPONENT_SWIZZLE_R,
                                            VK_COMPONENT_SWIZZLE_R}),
                    .singleLevel = view.key.singleLevel,
                    .hasMinLod = view.key.hasMinLod};
  return {{key, residencyOf(view), view.memory}, true};
}

Texel filterFlags(ImageOperation operation, const BoundView& view, BoundSampler sampler) {
  operation.form.findsHoles = false;
  operation.request.depthReference = {};
  // Only an average has anisotropic taps.
  if (!sampler.key.anisotropic || sampler.key.reduction != VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE)
    sampler.key.reduction = VK_SAMPLER_REDUCTION_MODE_MAX;
  Texel flags;
  probe::withoutProbes([&] { flags = perform(operation, holeViewOf(view), sampler); });
  for (UInt& flag : flags) flag = ir::convert<UInt>(ir::as<Float>(flag) > 0.0F);
  return flags;
}

}  // namespace

void addHoleView(ImageView& view, const image::Surface& base) {
  const auto holes = std::make_shared<HoleView>();
  ImageView& own = holes->view;
  own.data = reinterpret_cast<std::byte*>(base.residency->flags);
  own.levelCount = view.levelCount;
  own.sampleCount = view.sampleCount;
  own.lowestLevel = view.lowestLevel;
  own.extent = view.extent;
  own.deriveFromExtents();
  for (uint32_t index = 0; index < own.offset.size(); ++index) {
    const image::Residency& level = base.residency[std::min(index, view.levelCount - 1)];
    own.offset[index] = uint32_t((level.flags - base.residency->flags) * sizeof(Flag));
    own.rowPitch[index] = level.tiles.width * sizeof(Flag);
    own.slicePitch[index] = level.tiles.height * own.rowPitch[index];
  }
  // Any other view of a compressed image counts blocks.
  const image::FormatInfo& stored = image::formatInfo(view.key.paged ? base.format : VK_FORMAT_UNDEFINED);
  const VkExtent3D tile = base.residency->tile;
  const std::array extent{tile.width * stored.blockWidth, tile.height * stored.blockHeight, tile.depth};
  const std::array first{0U, 0U, base.residency->firstSliceOf(base)};
  for (size_t axis = 0; axis < extent.size(); ++axis) {
    holes->scale[axis] = 1 / float(extent[axis]);
    holes->bias[axis] = (float(first[axis]) + 0.5F) * holes->scale[axis];
  }
  view.key.sparse = true;
  view.residency = &own;
  view.holeView = {holes, &own};
}

Texel findHoles(const ImageOperation& operation, const BoundView& view, const BoundSampler& sampler) {
  if (!view.key.sparse) return {0U, 0U, 0U, 0U};
  if (!view.key.isBuffer) return filterFlags(operation, view, sampler);
  const auto index = ir::as<UInt>(operation.address.coordinates[0]);
  const Bool inHole = isInHole(residencyOf(view), {view.data(), index * uint32_t{view.format().blockBytes}});
  const auto flag = ir::convert<UInt>(inHole & (index < view.level(0U).extent[0]));
  return {flag, flag, flag, flag};
}

Bool isHole(const ImageOperation& operation, const BoundView& view, ir::Pointer pointer) {
  if (view.key.isBuffer) return isInHole(residencyOf(view), pointer);
  ImageOperation read = operation;
  read.form.kind = Form::Kind::Read;
  return filterFlags(read, view, BoundSampler{SamplerKey(), ir::Address()})[0] != 0U;
}

Location locateFlag(const BoundView& view, const Level& level, UInt x, UInt y, UInt slice) {
  const auto tileOf = [&](size_t axis, UInt coordinate) {
    const auto field = [&](size_t array) { return view.field<Float>(array + axis * sizeof(float)); };
    const Float tile = fma(toFloat(coordinate), field(offsetof(HoleView, scale)), field(offsetof(HoleView, bias)));
    return ir::as<UInt>(ir::convert<ir::Int>(tile));
  };
  return {level.offset + tileOf(2, slice) * level.slicePitch + tileOf(1, y) * level.rowPitch +
          tileOf(0, x) * uint32_t{sizeof(Flag)}};
}

// Most blocks of pixels lie within one tile, and then one load serves all their texels.
FootprintWords fetchFlags(const Footprint& footprint, const BoundView& view) {
  const UInt shared = ir::shuffle(footprint.locations[0].offset, 0U);
  UInt differences = 0U;
  for (uint32_t texel = 0; texel < footprint.count; ++texel)
    differences = differences | (footprint.locations[texel].offset ^ shared);
  const WordVariables flags(footprint.count, 1);
  const auto loadEach = [&](bool isShared) {
    FootprintWords words;
    for (uint32_t texel = 0; texel < footprint.count; ++texel)
      words[texel] = {ir::load<UInt>({view.data(), isShared ? shared : footprint.locations[texel].offset})};
    flags.set(words);
  };
  ir::ifLikely(ir::ballot(differences != 0U) == 0U, [&] { loadEach(true); }, [&] { loadEach(false); });
  return flags.get();
}

}  // namespace swivel::texture::sampling
