#include "tools/layer/capture/target.hpp"

#include <numeric>

namespace swivel::layer {

Target Target::of(dump::Output output, const ImageView* view, VkImageAspectFlags aspect, VkImageLayout layout) {
  if (!view) return {};
  const image::FormatInfo& format = view->image->format();
  if (!((format.known() ? format.aspects : VkImageAspectFlags{VK_IMAGE_ASPECT_COLOR_BIT}) & aspect)) return {};
  output.region = kEverywhere;
  return {std::move(output),
          view->surface(aspect),
          layerRange(0, view->layerCount),
          view->image,
          format.isMultiPlanar() ? view->aspects : aspect,
          view->level,
          view->firstLayer,
          layout};
}

std::vector<uint32_t> layerRange(uint32_t first, uint32_t count) {
  std::vector<uint32_t> layers(count);
  std::iota(layers.begin(), layers.end(), first);
  return layers;
}

VkImageMemoryBarrier transition(const Device& device, const Target& target, uint32_t layer, VkImageLayout from,
                                VkImageLayout to) {
  const Image& image = *target.image;
  const image::FormatInfo& format = image.format();
  VkImageAspectFlags aspects = target.aspect;
  if (format.isMultiPlanar() && !(image.flags & VK_IMAGE_CREATE_DISJOINT_BIT)) aspects = VK_IMAGE_ASPECT_COLOR_BIT;
  if (format.hasDepth() && !device.separatesDepthAndStencil) aspects = format.aspects;
  const bool isWhole =
      image.is3d() && !(device.transitionsSlices && (image.flags & VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT));
  return {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
          image.locationsOf(target.level, target.firstLayer + layer),
          VK_ACCESS_MEMORY_WRITE_BIT,
          VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
          from,
          to,
          VK_QUEUE_FAMILY_IGNORED,
          VK_QUEUE_FAMILY_IGNORED,
          image.handle,
          {aspects, target.level, 1, isWhole ? 0 : target.firstLayer + layer, isWhole ? VK_REMAINING_ARRAY_LAYERS : 1}};
}

}  // namespace swivel::layer
