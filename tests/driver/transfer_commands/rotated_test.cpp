#include "tests/driver/transfer_commands/transfers.hpp"
#include "tools/lib/scenes/transfers/copy.hpp"

namespace swivel::test {
namespace {

using namespace client;

class RotatedCopy : public LoaderTest {
 protected:
  void expectTheModel(Outcome (*attempt)(const Device&, const Copy&)) {
    for (const Layout& layout : texelLayouts()) {
      for (int round = 0; round < 10 && !HasFailure(); ++round) {
        const Outcome outcome = attempt(device, randomCopy(layout));
        EXPECT_TRUE(picturesMatch(outcome.actual, outcome.expected)) << layout.name << ", round " << round;
      }
    }
  }

  std::mt19937 random_{3};

 private:
  uint32_t below(uint32_t limit) { return random_() % limit; }

  // Each of its two regions has a column of the image to itself, and its own rotation.
  Copy randomCopy(const Layout& layout) {
    constexpr uint32_t kLayers = 3;
    const uint32_t texelSize = texelSizeOf(layout.format, layout.aspect);
    const VkExtent2D extent{2 + below(400 / texelSize + 20), 2 + below(100 / texelSize + 20)};
    Copy copy{{layout.format, layout.aspect, extent, below(2), kLayers}};
    const uint32_t column = extent.width / 2;
    for (const uint32_t left : {0U, column}) {
      const VkExtent2D size{1 + below(column), 1 + below(extent.height)};
      const VkOffset2D corner{int32_t(left + below(column - size.width + 1)),
                              int32_t(below(extent.height - size.height + 1))};
      const uint32_t firstLayer = below(kLayers);
      copy.regions.push_back({{corner, size},
                              kRotations[below(4)],
                              firstLayer,
                              1 + below(kLayers - firstLayer),
                              {below(2) * below(9), below(3)},
                              below(5)});
    }
    return copy;
  }
};

TEST_F(RotatedCopy, UploadsMatchTheModelAndTouchNothingElse) { expectTheModel(tryUpload); }
TEST_F(RotatedCopy, ReadbacksMatchTheModelAndTouchNothingElse) { expectTheModel(tryReadback); }

TEST_F(RotatedCopy, AnUploadAndAReadbackAreTheIdentity) {
  // The last size is large enough for several workers and for streaming stores.
  for (const VkExtent2D upright : {VkExtent2D{1, 1}, VkExtent2D{201, 119}, VkExtent2D{1296, 811}}) {
    const Bytes picture = randomBytes(random_, size_t{upright.width} * upright.height * 4);
    for (const int degrees : kRotations) {
      const Image image(device, {.extent = rotated(upright, degrees)});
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
      Image next(device, {.format = format, .extent = rotated(extent, turns * 90)});
      blit(device, image, next, {wholeBlit(image, next, 90)},
           slice.aspect == kColor ? VK_FILTER_LINEAR : VK_FILTER_NEAREST);
      std::swap(image, next);
      EXPECT_TRUE(picturesMatch(image.readBack(slice), rotated(first, turns % 4 * 90))) << format;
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
    blit(device, from, upright, {region}, filter);
    const Picture expected = upright.readBack();
    recordForMatrix(expected.bytes);

    for (const int degrees : {90, 180, 270}) {
      const Image native(device, {.format = info.format, .extent = rotated(info.extent, degrees)});
      region.pNext = copyTransform(degrees);
      region.dstOffsets[1] = wholeBlit(from, native).dstOffsets[1];
      blit(device, from, native, {region}, filter);
      EXPECT_TRUE(picturesMatch(native.readBack(), rotated(expected, degrees))) << round << " at " << degrees;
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
  blit(device, from, to, {region});
  EXPECT_EQ(to.readBack().bytes, (Bytes{0, 1, 4, 0, 0, 2, 5, 0, 0, 3, 6, 0}));
}

}  // namespace
}  // namespace swivel::test
