#include "transfer/checks.hpp"

#include <bit>

#include "base/errors.hpp"

namespace swivel::transfer {

void refuseWith(const Plan& plan, const char* rule, fmt::string_view text, fmt::format_args values) {
  const bool whole = std::string_view(rule).starts_with("VUID-");
  const std::string where = plan.array ? fmt::format("{}[{}]: ", plan.array, plan.index) : "";
  throw InvalidUsage(whole ? rule : fmt::format("VUID-{}-{}", plan.page, rule), where + fmt::vformat(text, values));
}

Subresource::Subresource(const Plan& plan, const ImageRole& role, const image::Image& image,
                         const VkImageSubresourceLayers& layers, VkImageAspectFlags aspect)
    : plan_(plan),
      role_(role),
      image_(image),
      aspect_(aspect),
      level_(layers.mipLevel),
      firstLayer_(layers.baseArrayLayer),
      layerCount_(layers.layerCount) {
  const image::ImageShape& shape = image.shape();
  const image::FormatInfo& format = image.format();
  if (!image.memory()) refuse(plan, role.bound, "{} has no memory; call vkBindImageMemory first", role.name);
  const VkImageAspectFlags stored = format.aspects & ~(format.isMultiPlanar() ? VK_IMAGE_ASPECT_COLOR_BIT : 0);
  if (!std::has_single_bit(aspect) || (aspect & stored) == 0) {
    refuse(plan, role.aspect, "aspectMask is {:#x}, but {} is {}; use one of the aspects in {:#x}", layers.aspectMask,
           role.name, format.name, stored);
  }
  if (level_ >= shape.levels) {
    refuse(plan, role.level, "mip level {} is not in {}; use a level below {}", level_, role.name, shape.levels);
  }
  if (layerCount_ == VK_REMAINING_ARRAY_LAYERS && firstLayer_ < shape.layers) layerCount_ = shape.layers - firstLayer_;
  if (uint64_t{firstLayer_} + layerCount_ > shape.layers) {
    refuse(plan, role.layers, "baseArrayLayer is {} and layerCount {}; keep their sum within the {} layers of {}",
           firstLayer_, layerCount_, shape.layers, role.name);
  }
}

void Subresource::requireInside(const Box& box) const {
  const VkExtent3D size = extent();
  for (size_t axis = 0; axis < 3; ++axis) {
    if (box.fits(axis, size)) continue;
    refuse(plan_, role_.inside[axis],
           "{} runs from {} to {}, but level {} of {} is {}x{}x{}; keep the region inside it", "xyz"[axis],
           box.low[axis], box.high[axis], level_, role_.name, size.width, size.height, size.depth);
  }
}

Span Subresource::slicesOf(const Box& box) const {
  return is3d() ? Span{uint32_t(box.low[2]), box.length(2)} : Span{firstLayer_, layerCount_};
}

image::Surface Subresource::blocksFrom(const Box& box) const {
  const Span slices = slicesOf(box);
  image::Surface blocks = image_.surface(aspect_, level_).sliced(slices.start, slices.length);
  blocks.data = blocks.at(uint32_t(box.low[0]) / format().blockWidth, uint32_t(box.low[1]) / format().blockHeight);
  return blocks;
}

bool hasCodec(const image::FormatInfo& format) {
  return format.blockWidth == 1 && !format.isMultiPlanar() && !format.hasWideChannels();
}

void requireSingleSample(const Plan& plan, const char* rule, const char* name, const image::Image& image) {
  if (image.shape().samples == 1) return;
  refuse(plan, rule, "{} has {} samples; use an image with one", name, image.shape().samples);
}

void requireSameAspects(const Plan& plan, const char* rule, VkImageAspectFlags from, VkImageAspectFlags to) {
  if (from == to) return;
  refuse(plan, rule, "aspectMask is {:#x} for the source and {:#x} for the destination; make them equal", from, to);
}

Rotation checkedRotation(const Plan& plan, Transform transform, const image::Image& image, const char* imageName,
                         const RotationRules& rules) {
  if (!transform) return {};
  const std::optional<Rotation> rotation = Rotation::fromTransform(*transform);
  if (!rotation) {
    refuse(plan, "VUID-VkCopyCommandTransformInfoQCOM-transform-04560",
           "transform is {:#x}; use IDENTITY, ROTATE_90, ROTATE_180 or ROTATE_270, and mirror with a blit whose "
           "offsets are in decreasing order",
           uint32_t(*transform));
  }
  // Applications chain the structure on every region, and it then asks for nothing that an image could lack.
  if (*rotation == Rotation()) return {};
  const auto refuseImage = [&](const char* rule, const std::string& kind) {
    refuse(plan, rule,
           "{} is {}, which cannot be rotated; remove VkCopyCommandTransformInfoQCOM, or use an uncompressed, "
           "single-plane 2D image",
           imageName, kind);
  };
  const image::FormatInfo& format = image.format();
  if (image.shape().type != VK_IMAGE_TYPE_2D) refuseImage(rules.type, fmt::format("{}D", int(image.shape().type) + 1));
  if (format.isMultiPlanar()) refuseImage(rules.planes, format.name);
  if (format.blockWidth * format.blockHeight != 1) refuseImage(rules.blocks, format.name);
  return *rotation;
}

std::byte* checkedRange(const Plan& plan, const char* rule, const char* bufferName, Bytes buffer, VkDeviceSize offset,
                        __uint128_t size) {
  if (offset + size > buffer.size()) {
    refuse(plan, rule, "{} bytes are needed from offset {}, but {} holds {}; use a larger buffer or a smaller region",
           size, offset, bufferName, buffer.size());
  }
  return buffer.data() + offset;
}

}  // namespace swivel::transfer
