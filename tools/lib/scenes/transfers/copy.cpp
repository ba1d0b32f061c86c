#include "tools/lib/scenes/transfers/copy.hpp"

#include "tools/lib/client/buffer.hpp"
#include "tools/lib/client/commands.hpp"
#include "tools/lib/scenes/transfers/commands.hpp"

namespace swivel::transfers {

using namespace client;

namespace {

// The table of docs/rotation.md.
VkOffset2D imageTexelOf(int degrees, VkOffset3D offset, int x, int y) {
  switch (degrees) {
    case 90: return {offset.x - 1 - y, offset.y + x};
    case 180: return {offset.x - 1 - x, offset.y - 1 - y};
    case 270: return {offset.x + y, offset.y - 1 - x};
    default: return {offset.x + x, offset.y + y};
  }
}

size_t rowLengthOf(const VkBufferImageCopy2& r) { return std::max(r.bufferRowLength, r.imageExtent.width); }
size_t heightOf(const VkBufferImageCopy2& r) { return std::max(r.bufferImageHeight, r.imageExtent.height); }

// The regions as the command takes them, one after the other in the buffer.
class Plan {
 public:
  explicit Plan(const Copy& copy) : copy_(copy), texelSize_(copy.image.texelSize()) {
    size_t end = 0;
    for (const CopyRegion& region : copy.regions) {
      const VkExtent2D upright = rotated(region.area.extent, region.degrees);
      const VkOffset2D pivot = pivotOf(region.area.extent, region.degrees);
      const size_t start = ((end + 3) / 4 + region.gap) * 4;
      regions.push_back({VK_STRUCTURE_TYPE_BUFFER_IMAGE_COPY_2,
                         copyTransform(region.degrees),
                         start * texelSize_,
                         region.padding.width != 0 ? upright.width + region.padding.width : 0,
                         region.padding.height != 0 ? upright.height + region.padding.height : 0,
                         {copy.image.aspect, copy.image.level, region.firstLayer, region.layers},
                         {region.area.offset.x + pivot.x, region.area.offset.y + pivot.y, 0},
                         {upright.width, upright.height, 1}});
      end = start + rowLengthOf(regions.back()) * heightOf(regions.back()) * region.layers;
    }
    buffer.width = uint32_t(rowLengthOf(regions.front()));
    // With a row to spare.
    buffer.height = uint32_t((end - 1) / buffer.width + 2);
    image = {copy.image.extent.width, copy.image.extent.height * copy.image.layers};
  }

  void copyToImage(const Picture& from, Picture& to) const {
    forEachTexel(
        [&](size_t inBuffer, size_t inImage) { std::memcpy(&to.bytes[inImage], &from.bytes[inBuffer], texelSize_); });
  }
  void copyToBuffer(const Picture& from, Picture& to) const {
    forEachTexel(
        [&](size_t inBuffer, size_t inImage) { std::memcpy(&to.bytes[inBuffer], &from.bytes[inImage], texelSize_); });
  }
  Picture read(const Buffer& texels) const {
    Picture picture{buffer.width, buffer.height, texelSize_, texels.read()};
    copy_.image.dropPadding(picture);
    return picture;
  }

  Regions regions;
  // Of the two pictures.
  VkExtent2D buffer, image;

 private:
  // Gives each texel's offsets in bytes.
  void forEachTexel(FunctionRef<void(size_t inBuffer, size_t inImage)> visit) const {
    for (size_t index = 0; index < regions.size(); ++index) {
      const VkBufferImageCopy2& region = regions[index];
      for (size_t layer = 0; layer < region.imageSubresource.layerCount; ++layer) {
        for (uint32_t y = 0; y < region.imageExtent.height; ++y) {
          for (uint32_t x = 0; x < region.imageExtent.width; ++x) {
            const VkOffset2D texel = imageTexelOf(copy_.regions[index].degrees, region.imageOffset, int(x), int(y));
            const size_t row = (region.imageSubresource.baseArrayLayer + layer) * copy_.image.extent.height + texel.y;
            visit(region.bufferOffset + ((layer * heightOf(region) + y) * rowLengthOf(region) + x) * texelSize_,
                  (row * image.width + texel.x) * texelSize_);
          }
        }
      }
    }
  }

  const Copy& copy_;
  uint32_t texelSize_;
};

}  // namespace

Outcome tryUpload(const Device& device, const Copy& copy) {
  const Plan plan(copy);
  const Picture source = copy.image.testCard(plan.buffer.width, plan.buffer.height);
  Picture expected = copy.image.backdrop(plan.image.width, plan.image.height);
  const Image image = copy.image.createImage(device, expected);
  const Buffer buffer(device, source.bytes);
  device.run([&](VkCommandBuffer commands) { upload(device, commands, buffer, image, plan.regions); });
  plan.copyToImage(source, expected);
  return {expected, copy.image.read(image)};
}

Outcome tryReadback(const Device& device, const Copy& copy) {
  const Plan plan(copy);
  const Picture source = copy.image.testCard(plan.image.width, plan.image.height);
  Picture expected = copy.image.backdrop(plan.buffer.width, plan.buffer.height);
  const Image image = copy.image.createImage(device, source);
  const Buffer buffer(device, expected.bytes);
  device.run([&](VkCommandBuffer commands) { readBack(device, commands, image, buffer, plan.regions); });
  plan.copyToBuffer(source, expected);
  return {expected, plan.read(buffer)};
}

Outcome tryRoundTrip(const Device& device, const Copy& copy) {
  const Plan plan(copy);
  const Picture source = copy.image.testCard(plan.buffer.width, plan.buffer.height);
  Picture between = copy.image.backdrop(plan.image.width, plan.image.height);
  Picture expected = copy.image.backdrop(plan.buffer.width, plan.buffer.height);
  const Image image = copy.image.createImage(device, between);
  const Buffer from(device, source.bytes);
  const Buffer to(device, expected.bytes);
  device.run([&](VkCommandBuffer commands) {
    upload(device, commands, from, image, plan.regions);
    barrier(commands);
    readBack(device, commands, image, to, plan.regions);
  });
  plan.copyToImage(source, between);
  plan.copyToBuffer(between, expected);
  return {expected, plan.read(to)};
}

std::span<const Layout> texelLayouts() {
  constexpr VkImageAspectFlags kDepth = VK_IMAGE_ASPECT_DEPTH_BIT;
  constexpr VkImageAspectFlags kStencil = VK_IMAGE_ASPECT_STENCIL_BIT;
  static constexpr Layout kLayouts[] = {{"r8", VK_FORMAT_R8_UNORM},
                                        {"r5g6b5", VK_FORMAT_R5G6B5_UNORM_PACK16},
                                        {"rgb8", VK_FORMAT_R8G8B8_UNORM},
                                        {"bgra8_srgb", VK_FORMAT_B8G8R8A8_SRGB},
                                        {"rgb16", VK_FORMAT_R16G16B16_UINT},
                                        {"rgba16", VK_FORMAT_R16G16B16A16_SFLOAT},
                                        {"rgb32", VK_FORMAT_R32G32B32_UINT},
                                        {"rgba32", VK_FORMAT_R32G32B32A32_SFLOAT},
                                        {"rgb64", VK_FORMAT_R64G64B64_SFLOAT},
                                        {"rgba64", VK_FORMAT_R64G64B64A64_UINT},
                                        {"d16", VK_FORMAT_D16_UNORM, kDepth},
                                        {"d32", VK_FORMAT_D32_SFLOAT, kDepth},
                                        {"s8", VK_FORMAT_S8_UINT, kStencil},
                                        {"d24s8_depth", VK_FORMAT_D24_UNORM_S8_UINT, kDepth},
                                        {"d24s8_stencil", VK_FORMAT_D24_UNORM_S8_UINT, kStencil},
                                        {"d32s8_depth", VK_FORMAT_D32_SFLOAT_S8_UINT, kDepth},
                                        {"d32s8_stencil", VK_FORMAT_D32_SFLOAT_S8_UINT, kStencil}};
  return kLayouts;
}

}  // namespace swivel::transfers
