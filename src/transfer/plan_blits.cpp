// Blits and resolves.
#include <algorithm>

#include "transfer/checks.hpp"

namespace swivel::transfer {
namespace {

using image::FormatInfo;
using image::Numeric;

constexpr ImageRole kBlitSource{"srcImage",
                                "srcImage-00220",
                                "aspectMask-00241",
                                "srcSubresource-01705",
                                "srcSubresource-01707",
                                {"srcOffset-00243", "srcOffset-00244", "srcOffset-00246"}};
constexpr ImageRole kBlitDestination{"dstImage",
                                     "dstImage-00225",
                                     "aspectMask-00242",
                                     "dstSubresource-01706",
                                     "dstSubresource-01708",
                                     {"dstOffset-00248", "dstOffset-00249", "dstOffset-00251"}};
constexpr RotationRules kBlitRotation{"VUID-VkBlitImageInfo2-pRegions-04561", "VUID-VkBlitImageInfo2KHR-pRegions-06207",
                                      "VUID-VkBlitImageInfo2KHR-pRegions-06208"};

constexpr ImageRole kResolveSource{"srcImage",
                                   "srcImage-00256",
                                   "srcSubresource-11800",
                                   "srcSubresource-01709",
                                   "srcSubresource-01711",
                                   {"srcOffset-00269", "srcOffset-00270", "srcOffset-00272"}};
constexpr ImageRole kResolveDestination{"dstImage",
                                        "dstImage-00258",
                                        "dstSubresource-11801",
                                        "dstSubresource-01710",
                                        "dstSubresource-01712",
                                        {"dstOffset-00274", "dstOffset-00275", "dstOffset-00277"}};

void requireSameLayerCount(const Plan& plan, const char* rule, const Subresource& from, const Subresource& to) {
  if (from.layerCount() == to.layerCount()) return;
  refuse(plan, rule, "layerCount is {} for the source and {} for the destination; make them equal", from.layerCount(),
         to.layerCount());
}

void requireConvertible(const Plan& plan, const FormatInfo& from, const FormatInfo& to, VkFilter filter) {
  const auto require = [&](bool holds, const char* rule, const char* advice) {
    if (!holds) refuse(plan, rule, "cannot blit {} to {}; {}", from.name, to.name, advice);
  };
  const auto agreeOn = [&](Numeric numeric) { return (from.numeric == numeric) == (to.numeric == numeric); };
  const bool color = (from.aspects & to.aspects & VK_IMAGE_ASPECT_COLOR_BIT) != 0;
  require(from.isCompressed() || hasCodec(from), "srcImage-01999", "use a source format with BLIT_SRC support");
  require(hasCodec(to), "dstImage-02000", "use a destination format with BLIT_DST support");
  require(color || from.format == to.format, "srcImage-00231", "depth and stencil formats must be the same");
  require(agreeOn(Numeric::Sint), "srcImage-00229", "use signed integers in both or in neither");
  require(agreeOn(Numeric::Uint), "srcImage-00230", "use unsigned integers in both or in neither");
  require(filter == VK_FILTER_NEAREST || filter == VK_FILTER_LINEAR || filter == VK_FILTER_CUBIC_EXT,
          "filter-parameter", "use a nearest, linear or cubic filter");
  require(filter == VK_FILTER_NEAREST || color, "srcImage-00232", "use VK_FILTER_NEAREST for depth and stencil");
  require(filter == VK_FILTER_NEAREST || !from.isInteger(),
          filter == VK_FILTER_CUBIC_EXT ? "filter-02002" : "filter-02001",
          "the source does not support that filter, so use VK_FILTER_NEAREST");
}

Box boxBetween(const VkOffset3D (&corners)[2]) {
  const auto [a, b] = corners;
  return {{std::min(a.x, b.x), std::min(a.y, b.y), std::min(a.z, b.z)},
          {std::max(a.x, b.x), std::max(a.y, b.y), std::max(a.z, b.z)}};
}

// Mirrors each axis along which the corners are in decreasing order.
StridedView mirroredLike(StridedView view, Size size, const VkOffset3D (&corners)[2], bool is3d) {
  if (corners[1].x < corners[0].x) view = view.mirroredX(size);
  if (corners[1].y < corners[0].y) view = view.mirroredY(size);
  return is3d && corners[1].z < corners[0].z ? view.mirroredZ(size) : view;
}

void planAspectBlit(Plan& plan, const Subresource& from, const Subresource& to, const VkImageBlit& region,
                    BlitFilter filter, Rotation rotation) {
  const Box source = boxBetween(region.srcOffsets);
  const Box target = boxBetween(region.dstOffsets);
  from.requireInside(source);
  to.requireInside(target);
  // The slices of a 3D image stand for as many layers.
  if (from.is3d() == to.is3d() || from.slicesOf(source).length != to.slicesOf(target).length) {
    requireSameLayerCount(plan, "VUID-VkImageBlit2-layerCount-08800", from, to);
  }
  const image::Surface blocks = to.blocksFrom(target);
  const Size native{target.length(0), target.length(1), blocks.slices};
  if (native.count() == 0 || target.length(2) == 0) return;

  const Size size = rotation.swapsAxes() ? native.transposed() : native;
  const StridedView upright =
      mirroredLike(StridedView::of(blocks), native, region.dstOffsets, to.is3d()).upright(rotation, native);
  Blit blit{.from = from.surface(),
            .region = {Span{uint32_t(source.low[0]), source.length(0)}, Span{uint32_t(source.low[1]), source.length(1)},
                       from.slicesOf(source)},
            .to = mirroredLike(upright, size, region.srcOffsets, from.is3d()),
            .toFormat = blocks.format,
            .size = size,
            .linear = filter.kind == VK_FILTER_LINEAR};
  if (filter.kind == VK_FILTER_CUBIC_EXT) blit.cubic = filter.cubicWeights;
  if (!from.is3d()) {
    // A filter never reaches from one layer into another.
    blit.from = blit.from.sliced(blit.region[2].start, blit.region[2].length);
    blit.region[2].start = 0;
  }
  plan.jobs.emplace_back(blit);
}

VkResolveModeFlagBits checkedMode(const Plan& plan, const FormatInfo& format, const ResolveModes& modes) {
  if (!format.hasDepth() && !format.hasStencil()) {
    return format.isInteger() ? VK_RESOLVE_MODE_SAMPLE_ZERO_BIT : VK_RESOLVE_MODE_AVERAGE_BIT;
  }
  const bool isDepth = format.hasDepth();
  const VkResolveModeFlagBits mode = isDepth ? modes.mode : modes.stencilMode;
  if (mode == VK_RESOLVE_MODE_SAMPLE_ZERO_BIT || mode == VK_RESOLVE_MODE_MIN_BIT || mode == VK_RESOLVE_MODE_MAX_BIT ||
      (mode == VK_RESOLVE_MODE_AVERAGE_BIT && isDepth)) {
    return mode;
  }
  if (mode == VK_RESOLVE_MODE_NONE) {
    refuse(plan, isDepth ? "VUID-VkResolveImageInfo2-srcImage-10987" : "VUID-VkResolveImageInfo2-srcImage-10988",
           "{} has no resolve mode; give vkCmdResolveImage2 one in a VkResolveImageModeInfoKHR",
           isDepth ? "depth" : "stencil");
  }
  refuse(plan, isDepth ? "srcImage-10989" : "srcImage-10990",
         "resolve mode {:#x} does not apply here; use SAMPLE_ZERO, MIN or MAX, or for depth AVERAGE", uint32_t(mode));
}

void planAspectResolve(Plan& plan, const Subresource& from, const Subresource& to, const VkImageResolve& region,
                       const ResolveModes& modes) {
  if (!hasCodec(to.format())) {
    refuse(plan, "dstImage-02003", "{} is not an attachment format; use one that is", to.format().name);
  }
  requireSameLayerCount(plan, "VUID-VkImageResolve2-layerCount-08803", from, to);
  const Box source = Box::of(region.srcOffset, region.extent);
  const Box target = Box::of(region.dstOffset, region.extent);
  from.requireInside(source);
  to.requireInside(target);
  image::Surface samples = from.blocksFrom(source);
  if (modes.skipTransferFunction) samples.format = image::withoutSrgb(samples.format);
  const Size size{region.extent.width, region.extent.height, size_t{from.layerCount()} * region.extent.depth};
  plan.jobs.emplace_back(
      Resolve{samples, StridedView::of(to.blocksFrom(target)), size, checkedMode(plan, to.format(), modes)});
}

}  // namespace

void planBlit(Plan& plan, const image::Image& from, const image::Image& to, const VkImageBlit& region,
              BlitFilter filter, Transform transform) {
  checkedRotation(plan, transform, from, "srcImage", kBlitRotation);
  const Rotation rotation = checkedRotation(plan, transform, to, "dstImage", kBlitRotation);
  requireSingleSample(plan, "srcImage-00233", "srcImage", from);
  requireSingleSample(plan, "dstImage-00234", "dstImage", to);
  requireConvertible(plan, from.format(), to.format(), filter.kind);
  if (filter.kind == VK_FILTER_CUBIC_EXT && from.shape().type != VK_IMAGE_TYPE_2D) {
    refuse(plan, "filter-00237", "a cubic filter needs a 2D source; use VK_FILTER_LINEAR");
  }
  requireSameAspects(plan, "VUID-VkImageBlit2-aspectMask-00238", region.srcSubresource.aspectMask,
                     region.dstSubresource.aspectMask);
  forEachAspect(region.srcSubresource.aspectMask, [&](VkImageAspectFlags aspect) {
    const Subresource source(plan, kBlitSource, from, region.srcSubresource, aspect);
    const Subresource target(plan, kBlitDestination, to, region.dstSubresource, aspect);
    planAspectBlit(plan, source, target, region, filter, rotation);
  });
}

void planResolve(Plan& plan, const image::Image& from, const image::Image& to, const VkImageResolve& region,
                 const ResolveModes& modes) {
  if (from.shape().samples == 1) refuse(plan, "srcImage-00257", "srcImage has one sample; use vkCmdCopyImage");
  requireSingleSample(plan, "dstImage-00259", "dstImage", to);
  if (from.shape().format != to.shape().format) {
    refuse(plan, "srcImage-01386", "srcImage is {} and dstImage {}; resolve within one format, then blit",
           from.format().name, to.format().name);
  }
  requireSameAspects(plan, "srcSubresource-11802", region.srcSubresource.aspectMask, region.dstSubresource.aspectMask);
  forEachAspect(region.srcSubresource.aspectMask, [&](VkImageAspectFlags aspect) {
    const Subresource source(plan, kResolveSource, from, region.srcSubresource, aspect);
    const Subresource target(plan, kResolveDestination, to, region.dstSubresource, aspect);
    planAspectResolve(plan, source, target, region, modes);
  });
}

}  // namespace swivel::transfer
