#include "tools/lib/scenes/transfers/surface.hpp"

#include <random>

#include "tools/lib/scenes/harness/support.hpp"

namespace swivel::transfers {

using namespace client;

namespace {

// `shade(x, y, channel)` is at most 191, and the noise adds up to 63.
Picture painted(const Surface& surface, uint32_t width, uint32_t height, uint32_t seed,
                FunctionRef<uint32_t(uint32_t, uint32_t, uint32_t)> shade) {
  const bool floatDepth = surface.aspect == VK_IMAGE_ASPECT_DEPTH_BIT &&
                          (surface.format == VK_FORMAT_D32_SFLOAT || surface.format == VK_FORMAT_D32_SFLOAT_S8_UINT);
  Picture picture{width, height, surface.texelSize()};
  std::minstd_rand noise(seed);
  for (uint32_t y = 0; y < height; ++y) {
    for (uint32_t x = 0; x < width; ++x) {
      uint8_t* texel = picture.texel(x, y);
      for (uint32_t byte = 0; byte < picture.texelSize; ++byte) texel[byte] = shade(x, y, byte % 4) + noise() % 64;
      // Keeps it between 0 and 1.
      if (floatDepth) texel[3] = 0x3E;
    }
  }
  surface.dropPadding(picture);
  return picture;
}

}  // namespace

Picture Surface::testCard(uint32_t width, uint32_t height) const {
  return painted(*this, width, height, 1, [&](uint32_t x, uint32_t y, uint32_t channel) {
    constexpr const char* kLetter[] = {".......", ".#####.", ".#.....", ".###...", ".#.....", ".#.....", "......."};
    if (kLetter[y * 7 / height][x * 7 / width] == '#') return 191U;
    return channel == 0 ? 100 * x / width : channel == 1 ? 100 * y / height : 110;
  });
}

Picture Surface::backdrop(uint32_t width, uint32_t height) const {
  return painted(*this, width, height, 2, [](uint32_t, uint32_t, uint32_t) { return 0U; });
}

void Surface::dropPadding(Picture& picture) const {
  const bool padded = aspect == VK_IMAGE_ASPECT_DEPTH_BIT &&
                      (format == VK_FORMAT_X8_D24_UNORM_PACK32 || format == VK_FORMAT_D24_UNORM_S8_UINT);
  for (size_t byte = 3; padded && byte < picture.bytes.size(); byte += 4) picture.bytes[byte] = 0;
}

Image Surface::createImage(const Device& device, const Picture& contents, VkImageUsageFlags usage,
                           VkFormatFeatureFlags features) const {
  const ImageInfo info{.format = format,
                       .extent = {extent.width << level, extent.height << level},
                       .levels = level + 1,
                       .layers = layers,
                       .usage = usage | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
                       .tiling = tiling};
  render::requireImage(device, info, features);
  Image image(device, info);
  const size_t layerSize = contents.bytes.size() / layers;
  for (uint32_t layer = 0; layer < layers; ++layer) {
    image.upload(std::span(contents.bytes).subspan(layer * layerSize, layerSize), slice(layer));
  }
  return image;
}

Picture Surface::read(const Image& image) const {
  Picture picture{extent.width, extent.height * layers, texelSize()};
  for (uint32_t layer = 0; layer < layers; ++layer)
    paste(picture, image.readBack(slice(layer)), 0, layer * extent.height);
  dropPadding(picture);
  return picture;
}

}  // namespace swivel::transfers
