#include <cstring>

#include "tests/transfer_commands/transfers.hpp"

namespace swivel::test {
namespace {

using namespace client;

struct Plane {
  VkFormat format;
  VkImageAspectFlags aspect = kColor;
};

// Every size of texel, and every depth and stencil layout but D24, whose unused bits a copy need not keep.
constexpr Plane kPlanes[] = {{VK_FORMAT_R8_UNORM},
                             {VK_FORMAT_R16_UINT},
                             {VK_FORMAT_R8G8B8_UNORM},
                             {VK_FORMAT_R8G8B8A8_UNORM},
                             {VK_FORMAT_R16G16B16_UINT},
                             {VK_FORMAT_R16G16B16A16_SFLOAT},
                             {VK_FORMAT_R32G32B32_UINT},
                             {VK_FORMAT_R32G32B32A32_SFLOAT},
                             {VK_FORMAT_R64G64B64_UINT},
                             {VK_FORMAT_R64G64B64A64_UINT},
                             {VK_FORMAT_D16_UNORM, VK_IMAGE_ASPECT_DEPTH_BIT},
                             {VK_FORMAT_D32_SFLOAT_S8_UINT, VK_IMAGE_ASPECT_DEPTH_BIT},
                             {VK_FORMAT_D24_UNORM_S8_UINT, VK_IMAGE_ASPECT_STENCIL_BIT}};

// The table of docs/transfers.md.
VkOffset2D imageTexelOf(int degrees, VkOffset3D offset, int x, int y) {
  switch (degrees) {
    case 90: return {offset.x - 1 - y, offset.y + x};
    case 180: return {offset.x - 1 - x, offset.y - 1 - y};
    case 270: return {offset.x + y, offset.y - 1 - x};
    default: return {offset.x + x, offset.y + y};
  }
}

// An image with random contents in one level, and several regions of it, each with its own rotation.
class CopyCase {
 public:
  CopyCase(const Device& device, Plane plane, std::mt19937& random)
      : random_(random),
        texelSize_(texelSizeOf(plane.format, plane.aspect)),
        whole_{plane.aspect, below(2), 0, kLayers},
        image_(device, {.format = plane.format,
                        .extent = {(kRegions + below(400 / texelSize_ + 20)) << whole_.mipLevel,
                                   (2 + below(100 / texelSize_ + 20)) << whole_.mipLevel},
                        .levels = 2,
                        .layers = kLayers}),
        extent_(image_.extent(whole_.mipLevel)),
        texels_(randomBytes(random, size_t{extent_.width} * extent_.height * kLayers * texelSize_)) {
    for (uint32_t index = 0; index < kRegions; ++index) addRegion(index);
    const Buffer staging(device, texels_);
    device.run([&](VkCommandBuffer commands) { upload(commands, staging, image_, {wholeLevel()}); });
  }

  const Image& image() const { return image_; }
  const std::vector<VkBufferImageCopy2>& regions() const { return regions_; }
  size_t bufferSize() const { return bufferSize_; }
  const Bytes& firstTexels() const { return texels_; }
  VkBufferImageCopy2 wholeLevel() const {
    return {.sType = VK_STRUCTURE_TYPE_BUFFER_IMAGE_COPY_2,
            .imageSubresource = whole_,
            .imageExtent = {extent_.width, extent_.height, 1}};
  }

  // Calls visit(offset in the buffer, offset in the packed level) for the bytes of every texel of every region.
  template <typename Visit>
  void forEachTexel(Visit visit) const {
    for (size_t index = 0; index < regions_.size(); ++index) {
      const VkBufferImageCopy2& region = regions_[index];
      for (size_t layer = 0; layer < region.imageSubresource.layerCount; ++layer) {
        for (uint32_t y = 0; y < region.imageExtent.height; ++y) {
          for (uint32_t x = 0; x < region.imageExtent.width; ++x) {
            const VkOffset2D texel = imageTexelOf(degrees_[index], region.imageOffset, int(x), int(y));
            const size_t row = (region.imageSubresource.baseArrayLayer + layer) * extent_.height + texel.y;
            visit(region.bufferOffset + ((layer * heightOf(region) + y) * rowLengthOf(region) + x) * texelSize_,
                  (row * extent_.width + texel.x) * texelSize_, texelSize_);
          }
        }
      }
    }
  }

 private:
  static constexpr uint32_t kLayers = 3;
  static constexpr uint32_t kRegions = 2;

  static size_t rowLengthOf(const VkBufferImageCopy2& r) { return std::max(r.bufferRowLength, r.imageExtent.width); }
  static size_t heightOf(const VkBufferImageCopy2& r) { return std::max(r.bufferImageHeight, r.imageExtent.height); }
  uint32_t below(uint32_t limit) { return random_() % limit; }

  // Each region has a column of the image to itself.
  void addRegion(uint32_t index) {
    const uint32_t column = extent_.width / kRegions;
    const VkExtent2D native{1 + below(column), 1 + below(extent_.height)};
    const int degrees = kRotations[below(4)];
    const VkExtent2D upright = turned(native, degrees);
    const VkOffset2D pivot = pivotOf(native, degrees);
    const uint32_t firstLayer = below(kLayers);
    const size_t alignment = size_t{4} * texelSize_;
    const VkBufferImageCopy2 region{VK_STRUCTURE_TYPE_BUFFER_IMAGE_COPY_2,
                                    turnBy(degrees),
                                    (bufferSize_ / alignment + below(5) + 1) * alignment,
                                    below(2) * (upright.width + below(9)),
                                    below(2) * (upright.height + below(3)),
                                    {whole_.aspectMask, whole_.mipLevel, firstLayer, 1 + below(kLayers - firstLayer)},
                                    {pivot.x + int32_t(index * column + below(column - native.width + 1)),
                                     pivot.y + int32_t(below(extent_.height - native.height + 1)), 0},
                                    {upright.width, upright.height, 1}};
    bufferSize_ =
        region.bufferOffset + rowLengthOf(region) * heightOf(region) * region.imageSubresource.layerCount * texelSize_;
    regions_.push_back(region);
    degrees_.push_back(degrees);
  }

  std::mt19937& random_;
  uint32_t texelSize_;
  VkImageSubresourceLayers whole_;
  Image image_;
  VkExtent2D extent_;
  Bytes texels_;
  std::vector<VkBufferImageCopy2> regions_;
  std::vector<int> degrees_;
  size_t bufferSize_ = 0;
};

class RotatedCopy : public LoaderTest {
 protected:
  template <typename Check>
  void forEachCase(Check check) {
    for (const Plane plane : kPlanes) {
      for (int round = 0; round < 10 && !HasFailure(); ++round) {
        SCOPED_TRACE(testing::Message() << "format " << plane.format << ", round " << round);
        check(CopyCase(device, plane, random_));
      }
    }
  }

  std::mt19937 random_{3};
};

TEST_F(RotatedCopy, UploadsMatchTheModelAndTouchNothingElse) {
  forEachCase([&](const CopyCase& copy) {
    const Bytes source = randomBytes(random_, copy.bufferSize());
    Bytes expected = copy.firstTexels();
    copy.forEachTexel([&](size_t inBuffer, size_t inImage, size_t bytes) {
      std::memcpy(&expected[inImage], &source[inBuffer], bytes);
    });
    const Buffer from(device, source);
    const Buffer level(device, expected.size());
    device.run([&](VkCommandBuffer commands) {
      upload(commands, from, copy.image(), copy.regions());
      barrier(commands);
      readBack(commands, copy.image(), level, {copy.wholeLevel()});
    });
    EXPECT_TRUE(level.read() == expected);
  });
}

TEST_F(RotatedCopy, ReadbacksMatchTheModelAndTouchNothingElse) {
  forEachCase([&](const CopyCase& copy) {
    Bytes expected = randomBytes(random_, copy.bufferSize());
    const Buffer to(device, expected);
    copy.forEachTexel([&](size_t inBuffer, size_t inImage, size_t bytes) {
      std::memcpy(&expected[inBuffer], &copy.firstTexels()[inImage], bytes);
    });
    device.run([&](VkCommandBuffer commands) { readBack(commands, copy.image(), to, copy.regions()); });
    EXPECT_TRUE(to.read() == expected);
  });
}

TEST_F(RotatedCopy, AnUploadAndAReadbackAreTheIdentity) {
  // The last size is large enough for several workers and for streaming stores.
  for (const VkExtent2D upright : {VkExtent2D{1, 1}, VkExtent2D{201, 119}, VkExtent2D{1296, 811}}) {
    const Bytes picture = randomBytes(random_, size_t{upright.width} * upright.height * 4);
    for (const int degrees : kRotations) {
      const Image image(device, {.extent = turned(upright, degrees)});
      image.upload(picture, {.degrees = degrees});
      EXPECT_TRUE(image.readBack({.degrees = degrees}).bytes == picture) << degrees;
    }
  }
}

class RotatedBlit : public LoaderTest {
 protected:
  uint32_t below(uint32_t limit) { return random_() % limit; }
  Image randomImage(VkFormat format, VkExtent2D extent) {
    Image image(device, {.format = format, .extent = extent});
    const VkImageAspectFlags aspects = aspectsOf(format);
    for (const VkImageAspectFlags aspect :
         {VK_IMAGE_ASPECT_COLOR_BIT, VK_IMAGE_ASPECT_DEPTH_BIT, VK_IMAGE_ASPECT_STENCIL_BIT}) {
      if ((aspects & aspect) == 0) continue;
      Bytes bytes = randomBytes(random_, size_t{extent.width} * extent.height * texelSizeOf(format, aspect));
      // This keeps floats finite.
      for (size_t i = 1; format == VK_FORMAT_R16G16B16A16_SFLOAT && i < bytes.size(); i += 2) bytes[i] &= 0xbf;
      image.upload(bytes, {.aspect = aspect});
    }
    return image;
  }

  std::mt19937 random_{4};
};

TEST_F(RotatedBlit, FourQuarterTurnsAreTheIdentity) {
  for (const VkFormat format : {VK_FORMAT_R8_UNORM, VK_FORMAT_R5G6B5_UNORM_PACK16, VK_FORMAT_B8G8R8A8_SRGB,
                                VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_D24_UNORM_S8_UINT}) {
    const VkExtent2D extent{1 + below(150), 1 + below(150)};
    const Slice slice{.aspect = aspectsOf(format) & (kColor | VK_IMAGE_ASPECT_STENCIL_BIT)};
    Image image = randomImage(format, extent);
    const Picture first = image.readBack(slice);
    for (int turns = 1; turns <= 4; ++turns) {
      Image next(device, {.format = format, .extent = turned(extent, turns * 90)});
      blit(device, image, next, wholeBlit(image, next, 90),
           slice.aspect == kColor ? VK_FILTER_LINEAR : VK_FILTER_NEAREST);
      std::swap(image, next);
      EXPECT_TRUE(picturesMatch(image.readBack(slice), turned(first, turns % 4 * 90))) << format;
    }
  }
}

TEST_F(RotatedBlit, EqualsTheUprightBlitTurned) {
  constexpr VkFormat kFormats[] = {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB,
                                   VK_FORMAT_R16G16B16A16_SFLOAT};
  for (int round = 0; round < 32 && !HasFailure(); ++round) {
    const Image from = randomImage(kFormats[round % 4], {8 + below(120), 8 + below(120)});
    const ImageInfo info{.format = kFormats[round / 4 % 4], .extent = {1 + below(130), 1 + below(130)}};
    const VkFilter filter = round < 16 ? VK_FILTER_LINEAR : VK_FILTER_NEAREST;
    const Image upright(device, info);
    VkImageBlit2 region = wholeBlit(from, upright);
    region.srcOffsets[0] = {int32_t(below(7)), int32_t(below(7)), 0};
    if (below(2) != 0) std::swap(region.srcOffsets[0].x, region.srcOffsets[1].x);
    if (below(2) != 0) std::swap(region.srcOffsets[0].y, region.srcOffsets[1].y);
    blit(device, from, upright, region, filter);
    const Picture expected = upright.readBack();
    recordForMatrix(expected.bytes);

    for (const int degrees : {90, 180, 270}) {
      const Image native(device, {.format = info.format, .extent = turned(info.extent, degrees)});
      region.pNext = turnBy(degrees);
      region.dstOffsets[1] = wholeBlit(from, native).dstOffsets[1];
      blit(device, from, native, region, filter);
      EXPECT_TRUE(picturesMatch(native.readBack(), turned(expected, degrees))) << round << " at " << degrees;
    }
  }
}

TEST_F(RotatedBlit, MirrorsTheDestinationAfterTurning) {
  const Image from(device, {.format = VK_FORMAT_R8_UINT, .extent = {3, 2}});
  const Image to(device, {.format = VK_FORMAT_R8_UINT, .extent = {4, 3}});
  from.upload(Bytes{1, 2, 3, 4, 5, 6});
  VkImageBlit2 region = wholeBlit(from, to, 90);
  region.dstOffsets[0].x = 3;
  region.dstOffsets[1].x = 1;
  blit(device, from, to, region);
  EXPECT_EQ(to.readBack().bytes, (Bytes{0, 1, 4, 0, 0, 2, 5, 0, 0, 3, 6, 0}));
}

TEST_F(RotatedBlit, TheCommandsTransformIsTheDefaultForRegions) {
  const Image from = randomImage(VK_FORMAT_R8G8B8A8_UNORM, {9, 9});
  const Image to(device, {.extent = {9, 9}});
  for (const int own : {0, 180}) {
    blit(device, from, to, wholeBlit(from, to, own), VK_FILTER_NEAREST, turnBy(90));
    EXPECT_TRUE(picturesMatch(to.readBack(), turned(from.readBack(), own == 0 ? 90 : own)));
  }
}

}  // namespace
}  // namespace swivel::test
